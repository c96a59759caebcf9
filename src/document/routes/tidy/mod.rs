//! Clean-up of the Markdown that the v1 route exports, so that it keeps its shape when written back.
//!
//! The export puts one line feed between blocks, which Markdown reads as a single paragraph.

use crate::document::markdown::tag;
use crate::document::scan::code;
use crate::document::scan::emphasis;
use crate::document::scan::heading::Heading;

#[cfg(test)]
mod tests;

const CALLOUT_EMOJI: [(&str, &str); 9] = [
    ("warning", "⚠️"),
    ("tip", "💡"),
    ("bulb", "💡"),
    ("note", "📝"),
    ("memo", "📝"),
    ("info", "ℹ️"),
    ("check", "✅"),
    ("success", "✅"),
    ("error", "❌"),
];

/// Repairs the lines outside code and the space between them. A second pass changes nothing.
pub fn tidy(markdown: &str) -> String {
    let mut tidied = String::with_capacity(markdown.len());
    let mut above = None;
    let mut after_blank = false;
    for line in code::lines(markdown.strip_suffix('\n').unwrap_or(markdown)) {
        if line.is_blank_prose() {
            after_blank = true;
            continue;
        }
        let kind = LineKind::of(line.text);
        match above {
            _ if after_blank => tidied.push('\n'),
            Some(above) if line.is_prose() => tidied.push_str(separator(above, kind)),
            _ => {}
        }
        if line.is_prose() {
            let nested = !after_blank && above == Some(LineKind::Item) && kind == LineKind::Item;
            push_repaired(&mut tidied, line.text, nested);
        } else {
            tidied.push_str(line.text);
        }
        tidied.push('\n');
        // An item that opens a fence has code below it, not items.
        above = Some(if kind == LineKind::Item && !line.is_prose() { LineKind::Indented } else { kind });
        after_blank = false;
    }
    tidied
}

/// What a line is, as far as the space around it goes.
#[derive(Clone, Copy, PartialEq, Eq)]
enum LineKind {
    Text,
    Rule,
    Item,
    Indented,
    Quote,
    EmptyQuote,
    TableTag,
    ContainerEnd,
}

impl LineKind {
    fn of(line: &str) -> LineKind {
        let starts =
            |prefixes: [&str; 2]| prefixes.iter().any(|prefix| line.trim_start().starts_with(prefix));
        match line.trim() {
            "---" => LineKind::Rule,
            ">" => LineKind::EmptyQuote,
            text if text.starts_with('>') => LineKind::Quote,
            _ if starts(["<lark-t", "</lark-t"]) => LineKind::TableTag,
            _ if starts(["</callout>", "</quote-container>"]) => LineKind::ContainerEnd,
            _ if is_list_item(line) => LineKind::Item,
            _ if line.starts_with("  ") || line.starts_with('\t') => LineKind::Indented,
            _ => LineKind::Text,
        }
    }
}

/// What goes between two lines that touch.
fn separator(above: LineKind, below: LineKind) -> &'static str {
    match (above, below) {
        // Directly under text, `---` would make that text a heading.
        (_, LineKind::Rule) => "\n",
        (LineKind::Quote, LineKind::Quote) => ">\n",
        (LineKind::Item | LineKind::Indented, LineKind::Item | LineKind::Indented)
        | (LineKind::TableTag, _)
        | (_, LineKind::Quote | LineKind::EmptyQuote | LineKind::TableTag | LineKind::ContainerEnd) => "",
        _ => "\n",
    }
}

fn is_list_item(line: &str) -> bool {
    let line = line.trim_start_matches([' ', '\t']);
    let after_number = line.trim_start_matches(|digit: char| digit.is_ascii_digit());
    let marks: &[char] = if after_number.len() < line.len() { &['.', ')'] } else { &['-', '*', '+'] };
    after_number.strip_prefix(marks).is_some_and(|item| item.starts_with([' ', '\t']))
}

fn push_repaired(tidied: &mut String, line: &str, nested: bool) {
    let line = unbold_heading(emphasis::trim_padding(line));
    let mut line = line.as_str();
    let item = line.trim_start_matches(' ');
    let indent = line.len() - item.len();
    if nested && indent.is_multiple_of(2) {
        tidied.push_str(&"\t".repeat(indent / 2));
        line = item;
    }
    push_with_emoji(tidied, line);
}

fn unbold_heading(line: String) -> String {
    let plain = Heading::parse(&line).and_then(|heading| {
        let inner = heading.text.strip_prefix("**")?.strip_suffix("**")?;
        let wholly_bold = !inner.trim().is_empty() && !inner.contains('*') && !inner.ends_with('\\');
        wholly_bold.then(|| line.replace("**", ""))
    });
    plain.unwrap_or(line)
}

fn push_with_emoji(tidied: &mut String, line: &str) {
    let mut copied = 0;
    for (name, place) in tag::find(line, "<callout").filter_map(|tag| tag.locate("emoji")) {
        if let Some((_, emoji)) = CALLOUT_EMOJI.iter().find(|(known, _)| *known == name) {
            tidied.push_str(&line[copied..place.start]);
            tidied.push_str(emoji);
            copied = place.end;
        }
    }
    tidied.push_str(&line[copied..]);
}
