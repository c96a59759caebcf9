//! Text for people. Names and documents come from others, so nothing in them may steer the terminal.

use std::borrow::Cow;

#[derive(Clone, Copy)]
pub enum Colour {
    Red = 31,
    Green = 32,
    Yellow = 33,
    Cyan = 36,
}

pub struct Text {
    buffer: String,
    colour: bool,
}

impl Text {
    pub(super) fn new(colour: bool) -> Text {
        Text { buffer: String::new(), colour }
    }

    /// Exactly one line: a newline within it is escaped.
    pub fn line(&mut self, line: &str) {
        self.buffer.extend([&escape(line), "\n"]);
    }

    pub fn coloured_line(&mut self, colour: Colour, line: &str) {
        self.paint(colour, line);
        self.buffer.push('\n');
    }

    /// A line that opens with a coloured mark, as in `git status -s`.
    pub fn marked(&mut self, colour: Colour, mark: &str, rest: &str) {
        self.paint(colour, mark);
        self.buffer.push(' ');
        self.line(rest);
    }

    /// Text of many lines, such as a document.
    pub fn block(&mut self, text: &str) {
        text.lines().for_each(|line| self.line(line));
    }

    fn paint(&mut self, colour: Colour, text: &str) {
        let text = escape(text);
        match self.colour {
            true => self.buffer += &format!("\x1b[{}m{text}\x1b[0m", colour as u8),
            false => self.buffer += &text,
        }
    }

    pub(super) fn as_bytes(&self) -> &[u8] {
        self.buffer.as_bytes()
    }
}

/// Spells out control characters, but for the tab, and those that reorder text.
pub(super) fn escape(text: &str) -> Cow<'_, str> {
    let steers = |c: char| {
        (c.is_control() && c != '\t') || matches!(c, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
    };
    if !text.contains(steers) {
        return Cow::Borrowed(text);
    }
    text.chars().map(|c| if steers(c) { c.escape_default().to_string() } else { c.to_string() }).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_cannot_steer_the_terminal() {
        let mut text = Text::new(true);
        text.marked(Colour::Green, "A", "报告\x1b[2J\n\u{202E}");
        assert_eq!(text.buffer, "\x1b[32mA\x1b[0m 报告\\u{1b}[2J\\n\\u{202e}\n");
    }
}
