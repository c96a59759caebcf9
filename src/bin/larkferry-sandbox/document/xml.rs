//! The XML form of a document: headings, paragraphs, lists, quotes, code, tables, styles and resources.

use super::block::{Block, Body};
use super::kind::BlockKind;
use super::parse::{attribute, unescape};
use super::render::{self, escape_xml};
use super::text::{Element, Text};
use crate::http::encoding::percent_decode;

pub fn render<'a>(blocks: impl Iterator<Item = &'a Block>, with_ids: bool) -> String {
    let xml: String = blocks.map(|block| render_block(block, with_ids)).collect();
    xml.replace("</ul><ul>", "").replace("</ol><ol>", "")
}

fn render_block(block: &Block, with_ids: bool) -> String {
    let id = if with_ids { format!(" id=\"{}\"", block.id) } else { String::new() };
    let children = || render(block.children.iter().map(|child| &**child), with_ids);
    match (&block.body, block.kind) {
        (Body::Text(text), BlockKind::CODE) => {
            format!(
                "<pre{id} lang=\"{}\"><code>{}</code></pre>",
                render::language(text),
                escape_xml(&text.plain())
            )
        }
        (Body::Text(text), kind) if kind.is_list_item() => {
            let list = if kind == BlockKind::ORDERED { "ol" } else { "ul" };
            format!("<{list}><li{id}>{}{}</li></{list}>", inline(text), children())
        }
        (Body::Text(text), kind) => {
            let name = kind.heading_level().map_or("p".into(), |level| format!("h{level}"));
            format!("<{name}{id}>{}</{name}>{}", inline(text), children())
        }
        (Body::Table(table), _) => {
            let row = |cells: &[_]| format!("<tr>{}</tr>", render(cells.iter().map(AsRef::as_ref), with_ids));
            let rows: String = block.children.chunks(table.column_size.max(1)).map(row).collect();
            format!("<table{id}>{rows}</table>")
        }
        (_, BlockKind::CELL) => format!("<td>{}</td>", children()),
        (_, BlockKind::QUOTE_CONTAINER) => format!("<blockquote{id}>{}</blockquote>", children()),
        (_, BlockKind::DIVIDER) => format!("<hr{id}/>"),
        _ if block.children.is_empty() => {
            render::resource(block).replacen("<image", "<img", 1).replacen(' ', &(id + " "), 1)
        }
        _ => format!("<{0}{id}>{1}</{0}>", block.key(), children()),
    }
}

fn inline(text: &Text) -> String {
    let tagged = |element: &Element| {
        let (style, mut xml) = (&element.style, escape_xml(element.plain()));
        for (_, name) in [(style.inline_code, "code"), (style.italic, "em"), (style.bold, "b")]
            .iter()
            .filter(|(is_on, _)| *is_on)
        {
            xml = format!("<{name}>{xml}</{name}>");
        }
        match &style.link {
            Some(link) => format!("<a href=\"{}\">{xml}</a>", escape_xml(&percent_decode(&link.url))),
            None => xml,
        }
    };
    render::without_anchors(text).iter().map(tagged).collect()
}

/// The title that opens some content, and the rest of it.
pub fn split_title(content: &str) -> (Option<String>, &str) {
    match content.trim_start().strip_prefix("<title>").and_then(|rest| rest.split_once("</title>")) {
        Some((title, rest)) => (Some(unescape(title)), rest),
        None => (None, content),
    }
}

/// Tags that it does not know are dropped, and their text is kept. With `marks_are_live`, the text is read
/// as Markdown.
pub fn to_markdown(xml: &str, marks_are_live: bool) -> String {
    let (mut reader, mut markdown) = (Reader::default(), String::new());
    for (index, piece) in xml.split('<').enumerate() {
        let (tag, text) = match piece.split_once('>') {
            Some(parts) if index > 0 => parts,
            _ => ("", piece),
        };
        markdown.push_str(&reader.markup(tag));
        match unescape(text) {
            text if text.trim().is_empty() && text.contains('\n') && !reader.in_code => {}
            text if marks_are_live || reader.in_code => markdown.push_str(&text),
            text => markdown.push_str(&render::escape(&text)),
        }
    }
    markdown
}

#[derive(Default)]
struct Reader {
    /// The marker of each open list.
    lists: Vec<&'static str>,
    link: String,
    in_fence: bool,
    in_code: bool,
    in_quote: bool,
    /// Inside a table: the rows that have ended, and the cells that have.
    table: Option<(usize, usize)>,
}

impl Reader {
    fn markup(&mut self, tag: &str) -> String {
        let name = tag.split(' ').next().unwrap_or_default().trim_end_matches('/');
        let level = |name: &str| name.strip_prefix('h')?.parse::<usize>().ok();
        match name {
            "b" | "/b" => "**".into(),
            "em" | "/em" => "*".into(),
            "a" => {
                self.link = attribute(tag, "href").unwrap_or_default();
                "[".into()
            }
            "/a" => format!("]({})", self.link),
            "code" | "/code" if !self.in_fence => {
                self.in_code = name == "code";
                "`".into()
            }
            "br" | "u" | "/u" | "img" | "whiteboard" | "file" if self.table.is_some() || name.len() < 3 => {
                format!("<{tag}>")
            }
            "table" | "/table" | "tr" | "/tr" | "/td" | "/th" => self.table_markup(name),
            _ if self.table.is_some() => String::new(),
            "img" | "whiteboard" | "file" => format!("\n\n<{tag}>\n\n"),
            _ if name.strip_prefix('/').and_then(level).is_some() => "\n\n".into(),
            _ => level(name).map_or_else(
                || self.block_markup(name, tag),
                |level| format!("\n\n{} ", "#".repeat(level.clamp(1, 6))),
            ),
        }
    }

    fn block_markup(&mut self, name: &str, tag: &str) -> String {
        match name {
            "pre" | "/pre" => {
                (self.in_fence, self.in_code) = (name == "pre", name == "pre");
                return format!("\n```{}\n", attribute(tag, "lang").unwrap_or_default());
            }
            "li" => {
                let indent = "    ".repeat(self.lists.len().saturating_sub(1));
                return format!("\n{indent}{}", self.lists.last().unwrap_or(&"- "));
            }
            "hr" => return "\n\n---\n\n".into(),
            "title" => return "\n\n# ".into(),
            "ul" => self.lists.push("- "),
            "ol" => self.lists.push("1. "),
            "/ul" | "/ol" => drop(self.lists.pop()),
            "blockquote" | "/blockquote" => self.in_quote = name == "blockquote",
            "p" | "/p" | "/title" => {}
            _ => return String::new(),
        }
        match name {
            "blockquote" => "\n\n> ",
            _ if self.in_quote => "\n>\n> ",
            _ if self.lists.is_empty() => "\n\n",
            _ => "",
        }
        .into()
    }

    fn table_markup(&mut self, name: &str) -> String {
        let (rows, cells) = self.table.get_or_insert_default();
        match name {
            "tr" => "\n| ".into(),
            "/td" | "/th" => {
                *cells += 1;
                " | ".into()
            }
            "/tr" => {
                *rows += 1;
                if *rows == 1 { format!("\n|{}", " --- |".repeat(*cells)) } else { String::new() }
            }
            _ => {
                self.table = (name == "table").then_some((0, 0));
                "\n\n".into()
            }
        }
    }
}
