//! Breaking prose into lines, for help and for messages on a terminal.

use unicode_width::UnicodeWidthStr;

/// Breaks `text` at spaces into lines of at most `columns`. A longer word gets a line of its own.
///
/// A command between backticks counts as one word, so that it can be copied.
pub fn fill(text: &str, columns: usize) -> Vec<String> {
    let mut is_in_command = false;
    let ends_word = |c: char| {
        is_in_command ^= c == '`';
        c == ' ' && !is_in_command
    };
    let mut lines: Vec<String> = Vec::new();
    for word in text.split(ends_word) {
        match lines.last_mut() {
            Some(line) if line.width() + 1 + word.width() <= columns => line.extend([" ", word]),
            _ => lines.push(word.to_owned()),
        }
    }
    lines
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_ends_between_words_and_outside_commands() {
        assert_eq!(fill("one two three", 7), ["one two", "three"]);
        assert_eq!(fill("run `larkferry trash list` now", 10), ["run", "`larkferry trash list`", "now"]);
        assert_eq!(fill("报告 报告", 8), ["报告", "报告"]);
        assert_eq!(fill("  a  b", 80), ["  a  b"]);
    }
}
