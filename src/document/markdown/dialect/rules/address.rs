//! Bare addresses, as GitHub links them: `https://…`, `www.…` and those of mail. No Markdown applies inside one.

use std::ops::Range;

use linkify::{LinkFinder, LinkKind};

use crate::document::markdown::cjk;
use crate::document::markdown::dialect::input::Input;
use crate::document::markdown::dialect::rule::{Cue, Found, Rule};
use crate::document::markdown::html::starts_entity;

pub const RULE: Rule = Rule { read, resembles };

/// What earlier releases and other tools escape inside an address.
const ESCAPED: [char; 6] = ['_', '*', '~', '&', '$', '#'];

fn resembles(before: &str, rest: &str) -> bool {
    let ends_in = |word: &str| {
        before
            .as_bytes()
            .rchunks(word.len())
            .next()
            .is_some_and(|end| end.eq_ignore_ascii_case(word.as_bytes()))
    };
    match rest.as_bytes()[0] {
        b':' => rest.starts_with("://") && (ends_in("http") || ends_in("https")),
        b'.' => ends_in("www") && !rest[1..].starts_with(' '),
        b'@' => {
            let domain = rest[1..].split(|c: char| c.is_whitespace() || c == '@').next().unwrap_or_default();
            before.ends_with(|last: char| !last.is_whitespace()) && domain.trim_end_matches('.').contains('.')
        }
        _ => false,
    }
}

fn read(input: &Input) -> Option<Found> {
    let addresses = input.ahead.addresses.get_or_init(|| all(input.text));
    let index = addresses.binary_search_by_key(&input.at, |address| address.start).ok()?;
    let end = Some(addresses[index].end).filter(|&end| end <= input.limit)?;
    let words = input.text[input.at..end].replace('\\', "").replace("&amp;", "&");
    let target = match scheme(&words) {
        Some(scheme) => format!("{scheme}{words}"),
        None => format!("mailto:{words}"),
    };
    Some(Found::phrase(input.at..end, Cue::Link { words, target, by_name: false }))
}

/// What an address on the web lacks at its start.
fn scheme(address: &str) -> Option<&'static str> {
    let starts_with =
        |start: &str| address.get(..start.len()).is_some_and(|it| it.eq_ignore_ascii_case(start));
    if starts_with("https://") || starts_with("http://") {
        return Some("");
    }
    starts_with("www.").then_some("http://")
}

/// The bytes of each address in a text, whether or not it is in code.
fn all(text: &str) -> Vec<Range<usize>> {
    let mut finder = LinkFinder::new();
    finder.url_must_have_scheme(false);
    let (mut addresses, mut start) = (Vec::new(), 0);
    while let Some(first) = text[start..].chars().next() {
        let word = &text[start..start + word_length(&text[start..])];
        if word.contains("://") || word.contains("www.") || word.contains('@') {
            // The finder would stop at a backslash.
            let unescaped = word.replace('\\', "_");
            let found = finder
                .links(&unescaped)
                .filter_map(|link| accepted(word, link.start()..link.end(), link.kind()));
            addresses.extend(found.map(|bytes| start + bytes.start..start + bytes.end));
        }
        start += word.len().max(first.len_utf8());
    }
    addresses
}

/// How far an address could reach. Chinese has no spaces, so its characters belong only where a name may start.
fn word_length(text: &str) -> usize {
    let mut last = ' ';
    for (at, character) in text.char_indices() {
        let rest = &text[at..];
        let is_end = match character {
            '<' | '>' | '|' | '"' | '`' | '{' | '}' => true,
            '\\' => !rest[1..].starts_with(ESCAPED),
            '&' => starts_entity(&rest[1..]) && !rest.starts_with("&amp;"),
            ']' => rest[1..].starts_with(['(', '[', ':', ']']),
            '*' => rest.starts_with("**") && !rest.starts_with("**/"),
            '~' | '%' => rest[1..].starts_with(character),
            _ if cjk::is_unspaced(character) => {
                !character.is_alphanumeric() || !(cjk::is_unspaced(last) || "/=#_-".contains(last))
            }
            _ => character.is_whitespace() || "“”’…—".contains(character),
        };
        if is_end {
            return at;
        }
        last = character;
    }
    text.len()
}

fn accepted(word: &str, bytes: Range<usize>, kind: &LinkKind) -> Option<Range<usize>> {
    let address = word[bytes.clone()].trim_start_matches(|c: char| !c.is_ascii_alphanumeric());
    let start = bytes.end - address.len();
    let is_emphasised = word[..start].ends_with('_');
    let address = address.trim_end_matches(|c| c == '\\' || c == '_' && is_emphasised);
    let is_address = match kind {
        // `git@host:path`, `package@1.2.3` and `logo@2x.png` are not mail.
        LinkKind::Email => {
            let ending = address.rsplit('.').next().unwrap_or_default();
            let is_domain =
                ending.bytes().all(|letter| letter.is_ascii_alphabetic()) && !address.contains("x.png");
            let goes_on = word[bytes.end..].strip_prefix([':', '/']).is_some_and(|path| !path.is_empty());
            is_domain && !goes_on && address.contains('@') && !address.contains(['/', '*', '$', '='])
        }
        _ => scheme(address).is_some(),
    };
    is_address.then_some(start..start + address.len())
}
