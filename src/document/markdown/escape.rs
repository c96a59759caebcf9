//! Writing characters so that Markdown takes them for themselves, with as few backslashes as that needs.

use super::dialect::rules::resembles_markup;
use super::events;
use super::html::starts_entity;

/// What else is in the line, and so could pair up with a character.
#[derive(Clone, Copy, Default)]
pub struct Surroundings {
    pub in_cell: bool,
    pub in_brackets: bool,
    pub has_tildes: bool,
    pub has_dollars: bool,
}

impl Surroundings {
    /// Whether the character at the byte `at` of `words` needs a backslash.
    pub fn needs_backslash(self, words: &str, at: usize) -> bool {
        let (before, rest) = words.split_at(at);
        let after = rest.get(1..).unwrap_or_default();
        match rest.as_bytes()[0] {
            b'*' | b'`' | b'[' => true,
            b'\\' => !after.starts_with(|next: char| next.is_ascii_alphanumeric()),
            b'_' => !(before.ends_with(char::is_alphanumeric) && after.starts_with(char::is_alphanumeric)),
            b']' => self.in_brackets,
            b'<' => !after.starts_with(' '),
            b'&' => starts_entity(after),
            b'~' => self.has_tildes,
            b'$' => self.has_dollars,
            b'|' => self.in_cell,
            _ => false,
        }
    }
}

/// The byte of `words` that would give a line which starts with them another meaning.
pub fn block_mark(words: &str) -> Option<usize> {
    let after_digits = words.trim_start_matches(|c: char| c.is_ascii_digit());
    let digits = words.len() - after_digits.len();
    let marks: &[char] = if digits > 0 { &['.', ')'] } else { &['#', '-', '+'] };
    let is_mark =
        after_digits.strip_prefix(marks).is_some_and(|rest| !rest.starts_with(char::is_alphanumeric));
    (is_mark || words.starts_with('>')).then_some(digits)
}

pub fn entity(character: char) -> String {
    format!("&#{};", u32::from(character))
}

/// Text for between the brackets of an image.
pub fn label(words: &str, in_cell: bool) -> String {
    let surroundings = Surroundings { in_cell, in_brackets: true, has_tildes: true, has_dollars: true };
    let mut label = String::with_capacity(words.len());
    for (at, character) in words.char_indices() {
        if character.is_control() && character.is_ascii() {
            label.push_str(&entity(character));
            continue;
        }
        let is_marked = character.is_ascii_punctuation() && resembles_markup(words, at, true);
        if is_marked || surroundings.needs_backslash(words, at) || at == 0 && character == '^' {
            label.push('\\');
        }
        label.push(character);
    }
    label
}

/// A link's target, for between its parentheses.
pub fn destination(target: &str, in_cell: bool) -> String {
    let mut written = String::with_capacity(target.len());
    for (at, character) in target.char_indices() {
        match character {
            _ if character == ' ' || character.is_ascii_control() => written.push_str(&entity(character)),
            '(' | ')' | '<' | '\\' | '`' | '$' | '{' => written.extend(['\\', character]),
            '|' if in_cell => written.push_str("\\|"),
            '&' if starts_entity(&target[at + 1..]) => written.push_str("\\&"),
            _ => written.push(character),
        }
    }
    written
}

/// More backticks than any run of them in `code`, and at least `least`.
pub fn backticks(code: &str, least: usize) -> String {
    "`".repeat(events::runs(code, '`').map(|run| run.len() + 1).fold(least, usize::max))
}

/// Whether TeX can stand between dollar signs, where nothing can be escaped.
pub fn fits_dollars(tex: &str) -> bool {
    let (mut depth, mut is_escaped) = (0_usize, false);
    for character in tex.chars() {
        match character {
            _ if is_escaped => {}
            '$' | '`' => return false,
            '}' if depth == 0 => return false,
            '{' => depth += 1,
            '}' => depth -= 1,
            _ => {}
        }
        is_escaped = character == '\\' && !is_escaped;
    }
    depth == 0 && !is_escaped && tex.trim() == tex && !tex.is_empty()
}
