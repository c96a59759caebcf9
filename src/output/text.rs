//! Text for people, with all that others wrote escaped.

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::{escape, terminal};

const MOST_CELL_COLUMNS: usize = 100;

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
    pub(super) is_quiet: bool,
}

impl Text {
    pub(super) fn new(colour: bool) -> Text {
        Text { buffer: String::new(), colour, is_quiet: false }
    }

    /// A line for each of a run's items. Under `--quiet` it is the first few failures, so that they fit a screen.
    pub fn items<T>(&mut self, items: &[T], has_failed: fn(&T) -> bool, show: fn(&mut Text, &T)) {
        const MOST_FAILURES: usize = 10;
        if !self.is_quiet {
            return items.iter().for_each(|item| show(self, item));
        }
        let mut failures = items.iter().filter(|item| has_failed(item));
        failures.by_ref().take(MOST_FAILURES).for_each(|item| show(self, item));
        if let more @ 1.. = failures.count() {
            self.line(&format!("and {more} more"));
        }
    }

    /// Exactly one line: a newline within it is escaped.
    pub fn line(&mut self, line: &str) {
        self.buffer.extend([&escape::line(line), "\n"]);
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

    /// A marked sentence for stderr, which may take several lines of a terminal.
    pub(super) fn message(&mut self, colour: Colour, mark: &str, sentence: &str) {
        let lines = terminal::fit(&format!("{mark} {}", escape::line(sentence)));
        // A very narrow terminal may break the mark itself.
        let rest = match lines.strip_prefix(mark) {
            Some(rest) => {
                self.paint(colour, mark);
                rest
            }
            None => &lines,
        };
        self.buffer.extend([rest, "\n"]);
    }

    /// Text of many lines, such as a document.
    pub fn block(&mut self, text: &str) {
        text.lines().for_each(|line| self.buffer.extend([&escape::prose(line), "\n"]));
    }

    /// A unified diff.
    pub fn diff(&mut self, diff: &str) {
        for line in diff.lines() {
            let shown = escape::prose(line);
            let colour = match line.as_bytes().first() {
                Some(b'-') => Some(Colour::Red),
                Some(b'+') => Some(Colour::Green),
                Some(b'@') => Some(Colour::Cyan),
                _ => None,
            };
            match colour {
                Some(colour) if self.colour => {
                    self.buffer += &format!("\x1b[{}m{shown}\x1b[0m\n", colour as u8)
                }
                _ => self.buffer.extend([&shown, "\n"]),
            }
        }
    }

    /// Columns that line up, whatever the script of their cells. An empty `header` is left out.
    pub fn table(&mut self, header: &[&str], rows: Vec<Vec<String>>) {
        let header = (!header.is_empty()).then(|| header.iter().map(|&name| name.to_owned()).collect());
        let (_, lines) = align(header.into_iter().chain(rows).collect(), usize::MAX);
        lines.iter().for_each(|line| self.line(line.trim_end()));
    }

    /// As lark-cli draws it.
    pub(super) fn ruled_table(&mut self, header: Option<Vec<String>>, rows: Vec<Vec<String>>) {
        let has_header = header.is_some();
        let (widths, mut lines) = align(header.into_iter().chain(rows).collect(), MOST_CELL_COLUMNS);
        if has_header {
            lines.insert(1, widths.iter().map(|&width| "─".repeat(width)).collect::<Vec<_>>().join("  "));
        }
        lines.iter().for_each(|line| self.line(line));
    }

    fn paint(&mut self, colour: Colour, text: &str) {
        let text = escape::line(text);
        match self.colour {
            true => self.buffer += &format!("\x1b[{}m{text}\x1b[0m", colour as u8),
            false => self.buffer += &text,
        }
    }

    pub(super) fn as_bytes(&self) -> &[u8] {
        self.buffer.as_bytes()
    }
}

/// The width of each column, and each row as one line with all its cells padded.
fn align(mut rows: Vec<Vec<String>>, most_columns: usize) -> (Vec<usize>, Vec<String>) {
    let mut widths = vec![0; rows.iter().map(Vec::len).max().unwrap_or(0)];
    for row in &mut rows {
        for (cell, widest) in row.iter_mut().zip(&mut widths) {
            *cell = cut(&escape::line(cell).replace('\t', " "), most_columns);
            *widest = cell.width().max(*widest);
        }
    }
    let padded = |(cell, widest): (String, &usize)| {
        let padding = " ".repeat(widest - cell.width());
        cell + &padding
    };
    let line = |row: Vec<String>| row.into_iter().zip(&widths).map(padded).collect::<Vec<_>>().join("  ");
    let lines = rows.into_iter().map(line).collect();
    (widths, lines)
}

/// At most `columns` wide, ending in `…` if something was cut off.
fn cut(text: &str, columns: usize) -> String {
    if text.width() <= columns {
        return text.to_owned();
    }
    let mut used = 0;
    let fits = |c: &char| {
        used += c.width().unwrap_or(0);
        used < columns
    };
    text.chars().take_while(fits).chain(['…']).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_document_keeps_its_marks_of_direction() {
        let mut text = Text::new(false);
        text.block("a\u{200F}\nb\u{202E}");
        assert_eq!(text.buffer, "a\u{200F}\nb\\u{202e}\n");
    }

    #[test]
    fn a_name_cannot_steer_the_terminal() {
        let mut text = Text::new(true);
        text.marked(Colour::Green, "A", "报告\x1b[2J\n\u{202E}");
        assert_eq!(text.buffer, "\x1b[32mA\x1b[0m 报告\\u{1b}[2J\\n\\u{202e}\n");
    }
}
