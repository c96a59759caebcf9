//! Names and messages come from others, so nothing in them may steer the terminal or flood it.

use std::borrow::Cow;

use crate::input::is_invisible;

const MOST_ECHOED_CHARS: usize = 2000;

/// Control characters, and those that reorder a stretch of text.
fn overrides(c: char) -> bool {
    c.is_control() || matches!(c, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}

/// Those too that mark a direction or break a line, which prose may need but a name does not.
fn steers(c: char) -> bool {
    overrides(c) || matches!(c, '\u{61C}' | '\u{200E}' | '\u{200F}' | '\u{2028}' | '\u{2029}')
}

fn spelled_out(text: &str, needs_it: fn(char) -> bool, spell: fn(char) -> String) -> Cow<'_, str> {
    if !text.contains(needs_it) {
        return Cow::Borrowed(text);
    }
    let mut safe = String::with_capacity(text.len());
    for c in text.chars() {
        if needs_it(c) { safe += &spell(c) } else { safe.push(c) }
    }
    Cow::Owned(safe)
}

/// One line for people. A tab stays.
pub fn line(text: &str) -> Cow<'_, str> {
    spelled_out(text, |c| steers(c) && c != '\t', |c| c.escape_default().to_string())
}

/// One line of a document, which may be saved and sent back.
pub fn prose(text: &str) -> Cow<'_, str> {
    spelled_out(text, |c| overrides(c) && c != '\t', |c| c.escape_default().to_string())
}

/// The same JSON value. Valid JSON has escaped the lowest controls already, but for those of its layout.
pub fn json(json: &str) -> Cow<'_, str> {
    spelled_out(json, |c| c > '~' && steers(c), |c| format!("\\u{:04x}", u32::from(c)))
}

/// A cell of a table or a CSV file, without what cannot be seen. A newline and a tab stay.
pub fn stripped(text: &str) -> String {
    let mut pieces = text.split("\x1b[");
    let first = pieces.next();
    let after_sequences = pieces.map(|piece| {
        let from_final_byte = piece.trim_start_matches(|c| (' '..='?').contains(&c));
        from_final_byte.strip_prefix(|c| ('@'..='~').contains(&c)).unwrap_or(from_final_byte)
    });
    let is_kept = |&c: &char| matches!(c, '\n' | '\t') || !(steers(c) || is_invisible(c));
    first.into_iter().chain(after_sequences).flat_map(str::chars).filter(is_kept).collect()
}

/// Leaves out the middle of a message that quotes something huge. Its cause is usually at one end.
pub fn capped(message: &str) -> Cow<'_, str> {
    let left_out = message.chars().count().saturating_sub(MOST_ECHOED_CHARS);
    if left_out == 0 {
        return Cow::Borrowed(message);
    }
    let head: String = message.chars().take(MOST_ECHOED_CHARS / 2).collect();
    let tail: String = message.chars().skip(MOST_ECHOED_CHARS / 2 + left_out).collect();
    Cow::Owned(format!("{head}[{left_out} characters left out]{tail}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn escaped_json_holds_the_same_value() {
        let name = "报\u{7f}\u{9b}\u{202e}\u{2066}\x1b👩\u{200d}💻";
        let plain = serde_json::to_string(name).unwrap();
        assert_eq!(json(&plain), "\"报\\u007f\\u009b\\u202e\\u2066\\u001b👩\u{200d}💻\"");
        assert_eq!(serde_json::from_str::<String>(&json(&plain)).unwrap(), name);
    }

    #[test]
    fn a_cell_loses_whole_escape_sequences() {
        assert_eq!(stripped("\x1b[1;31mred\x1b[0m\u{200b}\u{202e}\r\n\t\x1b["), "red\n\t");
    }

    #[test]
    fn a_long_message_keeps_both_ends() {
        let message = format!("start {} end", "报".repeat(5000));
        let capped = capped(&message);
        assert!(capped.starts_with("start 报") && capped.ends_with("报 end"));
        assert!(capped.contains("报[3010 characters left out]报"), "{capped}");
    }
}
