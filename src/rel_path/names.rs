//! The one place where a name from Drive becomes a name on disk. The mapping needs no state and runs one way.

use std::borrow::Cow;

use crate::fingerprint::Digest;
use crate::lark::Token;

pub const MAX_LOCAL_BYTES: usize = 255;
/// Fits every reading of Drive's limit on a file's name.
pub const MAX_REMOTE_BYTES: usize = 250;

/// Exactly one path component, whatever `name` holds.
pub fn local_name(name: &str, token: &Token) -> String {
    let mapped = harmless_name(name);
    match mapped.len() {
        1..=MAX_LOCAL_BYTES => mapped,
        _ => with_suffix(&mapped, &short_id(token), MAX_LOCAL_BYTES),
    }
}

/// As `local_name`, for a name that is neither empty nor too long, and so needs no token.
pub fn harmless_name(name: &str) -> String {
    match name {
        "." | ".." => name.replace('.', "．"),
        _ => name.chars().map(harmless).collect(),
    }
}

/// A local name as it would come back from Drive.
pub fn with_control_pictures(name: &str) -> Cow<'_, str> {
    if name.contains(|c| harmless(c) != c) {
        name.chars().map(harmless).collect()
    } else {
        Cow::Borrowed(name)
    }
}

fn harmless(c: char) -> char {
    match c {
        '/' => '／',
        '\x7F' => '␡',
        '\0'..='\x1F' => char::from_u32('␀' as u32 + c as u32).unwrap_or('␀'),
        _ => c,
    }
}

/// Stands for a token in names and reports.
pub fn short_id(token: &Token) -> String {
    Digest::of(token.as_str()).to_string()[..12].to_owned()
}

/// The names to try, in order, when `name` is taken.
pub fn alternatives(name: &str, seed: Digest, max_bytes: usize) -> impl Iterator<Item = String> {
    let hex = seed.to_string();
    let plain = [12, 24, 64].map(|length| hex[..length].to_owned());
    let numbered = (2..=1024).map(move |number| format!("{hex}_{number}"));
    plain.into_iter().chain(numbered).map(move |id| with_suffix(name, &id, max_bytes))
}

/// The name that `name` is an alternative to, if it is one.
pub fn without_suffix(name: &str) -> Option<String> {
    let (stem, rest) = name.rsplit_once("__lark_")?;
    let (id, extension) = rest.split_at(rest.find('.').unwrap_or(rest.len()));
    (id.len() >= 12 && id.bytes().all(|byte| byte.is_ascii_hexdigit() || byte == b'_'))
        .then(|| [stem, extension].concat())
}

/// Puts `__lark_ID` before the extension, and cuts the stem to make room.
fn with_suffix(name: &str, id: &str, max_bytes: usize) -> String {
    let suffix = format!("__lark_{id}");
    let room = max_bytes - suffix.len();
    let dot = name.rfind('.').filter(|&dot| dot > 0 && name.len() - dot < room);
    let (stem, extension) = name.split_at(dot.unwrap_or(name.len()));
    format!("{}{suffix}{extension}", &stem[..stem.floor_char_boundary(room - extension.len())])
}

#[cfg(test)]
mod tests {
    use super::*;

    fn alternative(name: &str, token: &str, position: usize) -> String {
        alternatives(name, Digest::of(token), MAX_LOCAL_BYTES).nth(position).unwrap()
    }

    #[test]
    fn any_name_becomes_one_component() {
        let token = Token::new("boxcnDupB");
        let cases = [
            ("../x", "..／x"),
            ("..", "．．"),
            (".", "．"),
            ("a\n\0\x7F", "a␊␀␡"),
            (" a\\b ", " a\\b "),
            ("", "__lark_15ce21e5e1a2"),
        ];
        for (name, expected) in cases {
            assert_eq!(local_name(name, &token), expected);
        }
        assert_eq!(
            local_name(&format!("{}.txt", "报".repeat(90)), &token),
            format!("{}__lark_15ce21e5e1a2.txt", "报".repeat(77))
        );
        assert_eq!(local_name(&format!("a.{}", "x".repeat(300)), &token).len(), MAX_LOCAL_BYTES);
    }

    #[test]
    fn the_suffix_goes_before_the_last_extension() {
        assert_eq!(alternative("report.pdf", "boxcnDupB", 0), "report__lark_15ce21e5e1a2.pdf");
        assert_eq!(alternative("a.tar.gz", "boxcnDupC", 1), "a.tar__lark_d7520e5f337086951d171985.gz");
        assert_eq!(alternative(".env", "boxcnEnv2", 0), ".env__lark_6fb7a0f3e82d");
        assert!(alternative("a", "boxcnEnv2", 3).ends_with("d86dd39d_2"));
    }
}
