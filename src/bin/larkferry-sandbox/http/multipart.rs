//! `multipart/form-data` bodies.

use std::io::BufRead;

use super::Bytes;

/// The named parts in order, or `None` if the body is malformed.
pub fn parse(content_type: &str, body: &Bytes) -> Option<Vec<(String, Bytes)>> {
    let delimiter = format!("\r\n--{}", parameter(content_type, "boundary")?);
    let opening = delimiter.trim_start().as_bytes();
    let mut rest = body.slice(find(body, opening)? + opening.len()..body.len());
    let mut parts = Vec::new();
    while !rest.starts_with(b"--") {
        let head = find(&rest, b"\r\n\r\n")?;
        let name = part_name(str::from_utf8(rest.get(..head)?).ok()?)?.to_owned();
        rest = rest.slice(head + 4..rest.len());
        let length = find(&rest, delimiter.as_bytes())?;
        parts.push((name, rest.slice(0..length)));
        rest = rest.slice(length + delimiter.len()..rest.len());
    }
    Some(parts)
}

fn part_name(head: &str) -> Option<&str> {
    let mut headers = head.lines().filter_map(|line| line.split_once(':'));
    let (_, disposition) = headers.find(|(name, _)| name.eq_ignore_ascii_case("content-disposition"))?;
    parameter(disposition, "name")
}

fn parameter<'a>(header: &'a str, name: &str) -> Option<&'a str> {
    let mut parameters = header.split(';').filter_map(|parameter| parameter.trim().split_once('='));
    parameters.find(|(key, _)| *key == name).map(|(_, value)| value.trim_matches('"'))
}

/// `skip_until` runs the standard library's optimised `memchr`, which keeps debug builds quick too.
fn find(haystack: &[u8], needle: &[u8]) -> Option<usize> {
    let (&first, tail) = needle.split_first()?;
    let mut rest = haystack;
    while rest.skip_until(first).ok()? > 0 {
        if rest.starts_with(tail) {
            return Some(haystack.len() - rest.len() - 1);
        }
    }
    None
}
