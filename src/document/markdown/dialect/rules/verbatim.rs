//! What no other rule may touch: an escaped character, a code span, an autolink, and the target of a link.

use crate::document::markdown::dialect::input::Input;
use crate::document::markdown::dialect::rule::{Found, Rule, is_escaped_anyway};
use crate::document::markdown::target;

pub const RULE: Rule = Rule { read, resembles: is_escaped_anyway };

/// How deep the parser lets parentheses nest in a target.
const MAX_PARENTHESES: usize = 32;

fn read(input: &Input) -> Option<Found> {
    let rest = input.rest();
    let after = match rest.as_bytes() {
        [b'\\', next, ..] if next.is_ascii_punctuation() => &rest[2..],
        [b'`', ..] => return Some(code_span(input)),
        [b'<', ..] => autolink(&rest[1..])?,
        [b']', b'(', ..] => destination(&rest[2..])?.trim_ascii_start().strip_prefix(')')?,
        [b']', b':', ..] => definition(input, &rest[2..])?,
        _ => return None,
    };
    Some(Found::skip_to(input.bytes_of(after).start))
}

fn code_span(input: &Input) -> Found {
    let length = input.rest().bytes().take_while(|&byte| byte == b'`').count();
    let closer = input.backticks(length, input.at + length).filter(|&closer| closer < input.limit);
    Found::skip_to(closer.unwrap_or(input.at) + length)
}

fn autolink(inside: &str) -> Option<&str> {
    let (address, rest) =
        inside.split_at(inside.find(|c: char| c.is_ascii_whitespace() || "<>".contains(c))?);
    let is_mail = |c: char| c.is_ascii_alphanumeric() || "@.+-_".contains(c);
    let is_link = target::url(address).is_some() || address.contains('@') && address.chars().all(is_mail);
    if is_link { rest.strip_prefix('>') } else { None }
}

fn definition<'a>(input: &Input, after_colon: &'a str) -> Option<&'a str> {
    let label_start =
        input.before().rfind(['[', ']', '\n']).filter(|&at| input.text[at..].starts_with('['))?;
    let margin = input.text[..label_start].trim_end_matches([' ', '\t', '>', '\u{FEFF}']);
    if !margin.is_empty() && !margin.ends_with('\n') {
        return None;
    }
    destination(after_colon).filter(|rest| input.ends_line(input.bytes_of(rest).start))
}

/// What follows a target and any title.
fn destination(text: &str) -> Option<&str> {
    let text = text.trim_ascii_start();
    let rest = match text.strip_prefix('<') {
        Some(inside) => inside[inside.find(['<', '>', '\n'])?..].strip_prefix('>')?,
        None => &text[bare_length(text)?..],
    };
    let title = rest.trim_ascii_start();
    let (opener, closer) = match title.chars().next() {
        Some(quote @ ('"' | '\'')) if title.len() < rest.len() => (quote, quote),
        Some('(') if title.len() < rest.len() => ('(', ')'),
        _ => return Some(rest),
    };
    let mut marks = title.match_indices([opener, closer]).skip(1);
    let (end, _) = marks.find(|(at, _)| !title[..*at].ends_with('\\'))?;
    title[end..].strip_prefix(closer)
}

fn bare_length(text: &str) -> Option<usize> {
    let (mut depth, mut is_escaped) = (0, false);
    for (at, byte) in text.bytes().enumerate() {
        match byte {
            _ if byte.is_ascii_whitespace() => return (depth == 0).then_some(at),
            _ if is_escaped => {}
            b'(' if depth == MAX_PARENTHESES => return None,
            b'(' => depth += 1,
            b')' if depth == 0 => return Some(at),
            b')' => depth -= 1,
            _ => {}
        }
        is_escaped = byte == b'\\' && !is_escaped;
    }
    Some(text.len())
}
