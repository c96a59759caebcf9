//! Blocks as Markdown, with tags for resources, as the service's own tools write them.

use std::ops::Range;
use std::sync::Arc;

use serde_json::Value;

use super::block::{Block, Body};
use super::kind::BlockKind;
use super::parse::{self, ALERTS, LANGUAGES};
use super::text::{Element, Inline, Style, Text};
use crate::http::encoding::percent_decode;

/// What can start a style, a link or a tag in the middle of a line.
const MARKS: [char; 8] = ['\\', '*', '_', '`', '[', '<', '~', '$'];

/// Some blocks as one text, and where each of them lies in it.
pub struct Layout {
    pub text: String,
    pub spans: Vec<Range<usize>>,
}

impl Layout {
    pub fn of(blocks: &[Arc<Block>]) -> Layout {
        let (mut text, mut spans, mut number) = (String::new(), Vec::new(), 0);
        for (index, block) in blocks.iter().enumerate() {
            if let Some(previous) = index.checked_sub(1).map(|index| &blocks[index]) {
                text.push_str(if previous.kind.is_list_item() && block.kind.is_list_item() {
                    "\n"
                } else {
                    "\n\n"
                });
            }
            number = if block.kind == BlockKind::ORDERED { number + 1 } else { 0 };
            let start = text.len();
            text.push_str(&numbered(block, number));
            spans.push(start..text.len());
        }
        Layout { text, spans }
    }
}

/// The children of a block.
pub fn body(parent: &Block) -> String {
    Layout::of(&parent.children).text
}

pub fn block(block: &Block) -> String {
    numbered(block, 1)
}

fn numbered(block: &Block, number: usize) -> String {
    if let Some(source) = block.diagram() {
        let fence = backticks_around(&source, 3);
        return format!("{fence}mermaid\n{source}\n{fence}");
    }
    match (&block.body, block.kind) {
        (Body::Text(text), BlockKind::CODE) => fenced(text),
        (Body::Text(text), BlockKind::QUOTE) => quoted(&inline(text)),
        (Body::Text(text), _) => with_children(block, text, number),
        (Body::Table(table), _) => grid(&block.children, table.column_size),
        (_, BlockKind::QUOTE_CONTAINER) => quoted(&body(block)),
        (Body::Fields(_, fields), BlockKind::CALLOUT) => {
            let (alert, ..) =
                ALERTS.iter().find(|(.., color)| fields["background_color"] == *color).unwrap_or(&ALERTS[0]);
            quoted(&format!("[!{}]\n{}", format!("{alert:?}").to_uppercase(), body(block)))
        }
        (_, BlockKind::DIVIDER) => "---".into(),
        (_, BlockKind::VIEW) => format!("<view>{}</view>", body(block)),
        _ if block.children.is_empty() => resource(block),
        _ => body(block),
    }
}

fn with_children(block: &Block, text: &Text, number: usize) -> String {
    let line = inline(text);
    let (marker, indent) = match block.kind {
        BlockKind::BULLET => ("- ".into(), 2),
        BlockKind::TODO if text.style.get("done") == Some(&Value::Bool(true)) => ("- [x] ".into(), 2),
        BlockKind::TODO => ("- [ ] ".into(), 2),
        BlockKind::ORDERED => (format!("{number}. "), number.to_string().len() + 2),
        kind => match kind.heading_level() {
            Some(level) => ("#".repeat(level) + " ", 0),
            None if ["# ", "- ", "> "].iter().any(|start| line.starts_with(start)) => ("\\".into(), 0),
            None => (String::new(), 0),
        },
    };
    let below = match block.children.first() {
        Some(first) if first.kind.is_list_item() && indent > 0 => format!("\n{}", body(block)),
        Some(_) => format!("\n\n{}", body(block)),
        None => String::new(),
    };
    marker + &prefix_later_lines(&(line + &below), &" ".repeat(indent))
}

fn prefix_later_lines(text: &str, prefix: &str) -> String {
    let lines = text.split('\n').enumerate().map(|(index, line)| match (index, line) {
        (0, _) => line.to_owned(),
        (_, "") => prefix.trim_end().to_owned(),
        _ => format!("{prefix}{line}"),
    });
    lines.collect::<Vec<_>>().join("\n")
}

fn quoted(text: &str) -> String {
    format!("> {}", prefix_later_lines(text, "> "))
}

pub fn language(text: &Text) -> &'static str {
    let number = text.style.get("language").and_then(Value::as_u64);
    LANGUAGES.iter().find(|(known, _)| Some(*known) == number).map_or("", |(_, name)| name)
}

fn fenced(text: &Text) -> String {
    let code = text.plain();
    let fence = backticks_around(&code, 3);
    format!("{fence}{}\n{code}\n{fence}", language(text))
}

fn backticks_around(code: &str, fewest: usize) -> String {
    let longest = code.split(|mark| mark != '`').map(str::len).max().unwrap_or(0);
    "`".repeat(fewest.max(longest + 1))
}

fn grid(cells: &[Arc<Block>], width: usize) -> String {
    let cell =
        |cell: &Arc<Block>| body(cell).replace('|', "\\|").replace("\n\n", "<br>").replace('\n', "<br>");
    let line = |cells: Vec<String>| format!("| {} |", cells.join(" | "));
    let mut lines: Vec<_> =
        cells.chunks(width.max(1)).map(|row| line(row.iter().map(cell).collect())).collect();
    lines.insert(lines.len().min(1), line(vec!["---".into(); width]));
    lines.join("\n")
}

/// The tag for a block that is not text.
pub fn resource(block: &Block) -> String {
    let label = |name| match escape_xml(&block.plain()).replace('"', "&quot;") {
        label if label.is_empty() => label,
        label => format!(" {name}=\"{label}\""),
    };
    match block.kind {
        BlockKind::IMAGE => format!("<image token=\"{}\"{}/>", block.token(), label("caption")),
        BlockKind::FILE => format!("<file token=\"{}\"{}/>", block.token(), label("name")),
        BlockKind::BOARD => format!("<whiteboard token=\"{}\"/>", block.token()),
        _ => format!("<{} token=\"{}\"/>", block.key(), block.token()),
    }
}

pub fn escape_xml(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

pub fn escape(text: &str) -> String {
    text.chars().flat_map(|mark| MARKS.contains(&mark).then_some('\\').into_iter().chain([mark])).collect()
}

/// Marks in the text are escaped only if they would otherwise be misread.
pub fn inline(text: &Text) -> String {
    let (elements, plain) = (without_anchors(text), text.plain());
    let bare: String = elements.iter().map(|element| styled(element, str::to_owned)).collect();
    let letters = |text: &str| text.split_whitespace().collect::<String>();
    let reads_back = || {
        let read: String = parse::blocks(&format!("a {bare}")).iter().map(|block| block.plain()).collect();
        letters(&read) == letters(&format!("a {plain}"))
    };
    if !plain.contains(MARKS) || reads_back() {
        return bare;
    }
    elements.iter().map(|element| styled(element, escape)).collect()
}

/// Runs that differ only in their comments are one.
pub fn without_anchors(text: &Text) -> Vec<Element> {
    let mut merged = Text::default();
    for Element { inline, style } in text.elements.iter().cloned() {
        merged.push(Element { inline, style: Style { comment_ids: Vec::new(), ..style } });
    }
    merged.elements
}

fn styled(element: &Element, escape: fn(&str) -> String) -> String {
    let (content, style) = match &element.inline {
        Inline::Run(content) if content.trim().is_empty() => return content.clone(),
        Inline::Run(content) => (content, &element.style),
        Inline::Equation(formula) => return format!("${}$", formula.trim_end()),
        Inline::Other(..) => return escape(element.plain()),
    };
    let (before, rest) = content.split_at(content.len() - content.trim_start().len());
    let (core, after) = rest.split_at(rest.trim_end().len());
    let mut core =
        if style.inline_code { format!("{0}{core}{0}", backticks_around(core, 1)) } else { escape(core) };
    for (is_on, open, close) in [
        (style.italic, "*", "*"),
        (style.bold, "**", "**"),
        (style.strikethrough, "~~", "~~"),
        (style.underline, "<u>", "</u>"),
    ] {
        if is_on {
            core = format!("{open}{core}{close}");
        }
    }
    match &style.link {
        Some(link) => format!("{before}[{core}]({}){after}", percent_decode(&link.url)),
        None => format!("{before}{core}{after}"),
    }
}
