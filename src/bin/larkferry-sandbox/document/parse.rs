//! Markdown into blocks, for seeds, imports and the routes that take Markdown.

use std::mem;
use std::sync::Arc;

use pulldown_cmark::{BlockQuoteKind, CodeBlockKind, Event, Options, Parser, Tag, TagEnd};
use serde_json::json;

use super::block::{Block, Body};
use super::kind::BlockKind;
use super::table::Table;
use super::text::{Element, Inline, Link, Style, Text};
use crate::http::encoding::{percent_encode, scheme};

/// What is nested deeper is lifted to this level.
const DEEPEST: usize = 100;

/// The numbers of the languages whose names a fence keeps.
pub const LANGUAGES: &[(u64, &str)] = &[
    (7, "bash"),
    (10, "c"),
    (22, "go"),
    (24, "html"),
    (28, "json"),
    (29, "java"),
    (30, "javascript"),
    (39, "markdown"),
    (49, "python"),
    (53, "rust"),
    (56, "sql"),
    (60, "sh"),
    (63, "typescript"),
    (67, "yaml"),
    (69, "diff"),
    (75, "toml"),
];

/// A callout's emoji and colour for each of GitHub's alerts.
pub const ALERTS: [(BlockQuoteKind, &str, u64); 5] = [
    (BlockQuoteKind::Note, "memo", 5),
    (BlockQuoteKind::Tip, "bulb", 4),
    (BlockQuoteKind::Important, "pushpin", 6),
    (BlockQuoteKind::Warning, "warning", 3),
    (BlockQuoteKind::Caution, "exclamation", 1),
];

pub fn blocks(markdown: &str) -> Vec<Arc<Block>> {
    let options = Options::ENABLE_TABLES
        | Options::ENABLE_TASKLISTS
        | Options::ENABLE_STRIKETHROUGH
        | Options::ENABLE_MATH
        | Options::ENABLE_GFM;
    let mut builder = Builder::default();
    Parser::new_ext(markdown, options).for_each(|event| builder.take(event));
    builder.flush();
    builder.done
}

/// The value of a tag's attribute, with XML's escapes undone.
pub fn attribute(tag: &str, name: &str) -> Option<String> {
    let (_, rest) = tag.split_once(&format!(" {name}=\""))?;
    rest.split('"').next().map(unescape)
}

pub fn unescape(text: &str) -> String {
    let entities =
        [("&lt;", "<"), ("&gt;", ">"), ("&quot;", "\""), ("&#34;", "\""), ("&#39;", "'"), ("&amp;", "&")];
    entities.iter().fold(text.to_owned(), |text, (entity, mark)| text.replace(entity, mark))
}

#[derive(Default)]
struct Builder {
    done: Vec<Arc<Block>>,
    open: Vec<Block>,
    /// How many blocks are open beyond `DEEPEST`.
    too_deep: usize,
    /// For each open list, whether it is numbered.
    lists: Vec<bool>,
    pending: Text,
    style: Style,
    /// The text of an image, while it is being read.
    caption: Option<String>,
}

impl Builder {
    fn take(&mut self, event: Event) {
        match event {
            Event::Start(tag) => self.start(tag),
            Event::End(tag) => self.end(tag),
            Event::Text(text) => self.write(&text),
            Event::Code(code) => {
                self.style.inline_code = true;
                self.write(&code);
                self.style.inline_code = false;
            }
            Event::InlineMath(formula) | Event::DisplayMath(formula) => {
                self.pending
                    .push(Element { inline: Inline::Equation(formula.to_string()), style: Style::default() });
            }
            Event::Html(html) | Event::InlineHtml(html) => self.html(&html),
            Event::SoftBreak | Event::HardBreak => self.write("\n"),
            Event::Rule => self.add(Block::with_fields(BlockKind::DIVIDER, json!({}))),
            Event::TaskListMarker(done) => {
                if let Some(Block { kind, body: Body::Text(text), .. }) = self.open.last_mut() {
                    *kind = BlockKind::TODO;
                    text.style.insert("done".into(), done.into());
                }
            }
            Event::FootnoteReference(_) => {}
        }
    }

    fn start(&mut self, tag: Tag) {
        let of_text = |kind| Block::new(kind, Body::Text(Text::default()));
        match tag {
            Tag::Heading { level, .. } => self.open(of_text(BlockKind::heading(level as usize))),
            Tag::Item if self.lists.last() == Some(&true) => self.open(of_text(BlockKind::ORDERED)),
            Tag::Item => self.open(of_text(BlockKind::BULLET)),
            Tag::List(start) => self.lists.push(start.is_some()),
            Tag::CodeBlock(fence) => self.open(code(&fence)),
            Tag::BlockQuote(alert) => self.open(quote(alert)),
            Tag::Table(columns) => {
                let table = Table { column_size: columns.len(), header_row: true, ..Table::default() };
                self.open(Block::new(BlockKind::TABLE, Body::Table(table)));
            }
            Tag::TableCell => self.open(Block::with_fields(BlockKind::CELL, json!({}))),
            Tag::Emphasis => self.style.italic = true,
            Tag::Strong => self.style.bold = true,
            Tag::Strikethrough => self.style.strikethrough = true,
            Tag::Link { dest_url, .. } => {
                self.style.link = scheme(&dest_url).map(|_| Link { url: percent_encode(&dest_url) });
            }
            Tag::Image { .. } => self.caption = Some(String::new()),
            _ => self.flush(),
        }
    }

    fn end(&mut self, tag: TagEnd) {
        match tag {
            TagEnd::Heading(_)
            | TagEnd::Item
            | TagEnd::CodeBlock
            | TagEnd::BlockQuote(_)
            | TagEnd::Table
            | TagEnd::TableCell => self.close(),
            TagEnd::List(_) => drop(self.lists.pop()),
            TagEnd::Emphasis => self.style.italic = false,
            TagEnd::Strong => self.style.bold = false,
            TagEnd::Strikethrough => self.style.strikethrough = false,
            TagEnd::Link => self.style.link = None,
            TagEnd::Image => {
                let caption = self.caption.take();
                self.add(image("", caption));
            }
            _ => self.flush(),
        }
    }

    /// Tags that stand for a resource become one. Any other stays as text.
    fn html(&mut self, html: &str) {
        let tag = html.trim();
        let name = tag.strip_prefix('<').and_then(|rest| rest.split([' ', '>']).next());
        let token = attribute(tag, "token").unwrap_or_default();
        let is_one_tag = tag.find('>').is_some_and(|end| end + 1 == tag.len());
        let name = if is_one_tag { name } else { None };
        match name {
            Some("image" | "img") => {
                self.add(Block {
                    marker: attribute(tag, "path"),
                    ..image(&token, attribute(tag, "caption"))
                });
            }
            Some("whiteboard") => self.add(Block::with_fields(BlockKind::BOARD, json!({"token": token}))),
            Some("file") => {
                let fields = json!({"token": token, "name": attribute(tag, "name").unwrap_or_default()});
                self.add(Block::with_fields(BlockKind::FILE, fields).in_view());
            }
            Some("view" | "/view") => {}
            Some(name @ ("u" | "/u")) => self.style.underline = name == "u",
            Some("br" | "br/") => self.write("\n"),
            _ => self.write(html),
        }
    }

    fn write(&mut self, text: &str) {
        match &mut self.caption {
            Some(caption) => caption.push_str(text),
            None => self.pending.push(Element::run(text, self.style.clone())),
        }
    }

    /// The text read so far becomes that of the open block if it has none yet, and else a paragraph.
    fn flush(&mut self) {
        let mut pending = mem::take(&mut self.pending);
        if let Some(Element { inline: Inline::Run(last), .. }) = pending.elements.last_mut()
            && last.ends_with('\n')
        {
            last.pop();
        }
        match self.open.last_mut() {
            _ if pending.plain().trim().is_empty() => {}
            Some(Block { body: Body::Text(text), children, .. })
                if text.elements.is_empty() && children.is_empty() =>
            {
                text.elements = pending.elements;
            }
            _ => self.attach(Block::new(BlockKind::TEXT, Body::Text(pending))),
        }
    }

    fn open(&mut self, block: Block) {
        self.flush();
        if self.open.len() < DEEPEST { self.open.push(block) } else { self.too_deep += 1 }
    }

    fn close(&mut self) {
        self.flush();
        if self.too_deep > 0 {
            self.too_deep -= 1;
        } else if let Some(block) = self.open.pop() {
            self.attach(complete(block));
        }
    }

    fn add(&mut self, block: Block) {
        self.flush();
        self.attach(block);
    }

    fn attach(&mut self, block: Block) {
        self.open.last_mut().map_or(&mut self.done, |parent| &mut parent.children).push(Arc::new(block));
    }
}

fn complete(mut block: Block) -> Block {
    match &mut block.body {
        Body::Text(text) if text.elements.is_empty() => text.push(Element::run("", Style::default())),
        Body::Table(table) => table.row_size = block.children.len() / table.column_size.max(1),
        Body::Fields(..) if block.children.is_empty() => return block.holding(Block::paragraph("")),
        _ => {}
    }
    block
}

fn code(fence: &CodeBlockKind) -> Block {
    let is_named = |name: &str| matches!(fence, CodeBlockKind::Fenced(info) if &**info == name);
    let mut text = Text::default();
    text.style.extend(
        LANGUAGES
            .iter()
            .find(|(_, name)| is_named(name))
            .map(|&(number, _)| ("language".into(), number.into())),
    );
    Block::new(BlockKind::CODE, Body::Text(text))
}

fn quote(alert: Option<BlockQuoteKind>) -> Block {
    match ALERTS.iter().find(|(kind, ..)| Some(*kind) == alert) {
        Some((_, emoji, color)) => {
            Block::with_fields(BlockKind::CALLOUT, json!({"emoji_id": emoji, "background_color": color}))
        }
        None => Block::with_fields(BlockKind::QUOTE_CONTAINER, json!({})),
    }
}

pub fn image(token: &str, caption: Option<String>) -> Block {
    let mut fields = json!({"token": token});
    if let Some(caption) = caption.filter(|caption| !caption.is_empty()) {
        fields["caption"] = json!({"content": caption});
    }
    Block::with_fields(BlockKind::IMAGE, fields)
}
