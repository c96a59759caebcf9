//! A Markdown file as a page: its title, and its body as blocks.

use std::ops::Range;

use super::events::{Lines, with_line_feeds};
use super::front_matter::{self, FrontMatter};
use super::limits::{self, BadMarkdown, MAX_FILE_BYTES, MAX_TITLE_CHARACTERS, Problem};
use super::{blocks, view};
use crate::document::tree::{Block, BlockKind, Document, Source, Text};

const BOM: char = '\u{FEFF}';

#[derive(Clone, Debug)]
pub struct MarkdownFile {
    pub text: String,
    pub document: Document,
    pub title_from: TitleFrom,
    pub(in crate::document) layout: Layout,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TitleFrom {
    FrontMatter,
    Heading,
    Stem,
}

/// Where the things are that the blocks do not hold.
#[derive(Clone, Debug)]
pub struct Layout {
    pub has_front_matter: bool,
    /// After any byte order mark and front matter.
    pub body_start: usize,
    /// The heading, or the value in the front matter.
    pub title: Option<Source>,
    /// Comments and reference definitions, in order.
    pub asides: Vec<Range<usize>>,
}

impl MarkdownFile {
    pub fn parse(bytes: Vec<u8>, stem: &str) -> Result<MarkdownFile, BadMarkdown> {
        let text = decode(bytes)?;
        let start = if text.starts_with(BOM) { BOM.len_utf8() } else { 0 };
        let front_matter = front_matter::find(&with_line_feeds(&text), start);
        let has_front_matter = front_matter.is_some();
        let FrontMatter { end: body_start, title } =
            front_matter.unwrap_or(FrontMatter { end: start, title: None });
        let blocks::Body { mut blocks, asides } = blocks::parse(&text, body_start)?;
        limits::check(&blocks)?;

        let (title_from, title, source) = match title {
            Some((title, bytes)) => {
                let line = Lines::of(&text[..bytes.start]).at(bytes.start);
                (TitleFrom::FrontMatter, title, Some(Source { text: bytes.clone(), bytes, line, index: 0 }))
            }
            None if blocks.first().is_some_and(is_title) => {
                let heading = blocks.remove(0);
                (TitleFrom::Heading, heading.text.to_string(), heading.source)
            }
            None => (TitleFrom::Stem, stem.to_owned(), None),
        };
        let length = title.chars().count();
        if length > MAX_TITLE_CHARACTERS {
            return Err(BadMarkdown {
                line: source.map(|source| source.line),
                problem: Problem::LongTitle(length),
            });
        }
        let document = numbered(view::title(&Text::plain(&title)), blocks);
        let layout = Layout { has_front_matter, body_start, title: source, asides };
        Ok(MarkdownFile { text, document, title_from, layout })
    }

    pub fn has_front_matter(&self) -> bool {
        self.layout.has_front_matter
    }
}

/// Parses Markdown that is part of a document, and so has no title or front matter.
pub fn parse(markdown: &str) -> Result<Document, BadMarkdown> {
    let blocks = blocks::parse(markdown, 0)?.blocks;
    limits::check(&blocks)?;
    Ok(numbered(Text::default(), blocks))
}

fn is_title(block: &Block) -> bool {
    block.kind == BlockKind::Heading(1) && !block.text.is_blank()
}

fn numbered(title: Text, blocks: Vec<Block>) -> Document {
    let mut document = Document { id: None, title, blocks };
    let mut next = 0;
    document.walk_mut(&mut |block| {
        block.source.get_or_insert_default().index = next;
        next += 1;
    });
    document
}

fn decode(bytes: Vec<u8>) -> Result<String, BadMarkdown> {
    let whole = |problem| Err(BadMarkdown { line: None, problem });
    let at = |before: &[u8], problem| {
        let line = Lines::of(&String::from_utf8_lossy(before)).at(before.len());
        Err(BadMarkdown { line: Some(line), problem })
    };
    if bytes.len() > MAX_FILE_BYTES {
        return whole(Problem::TooLarge);
    }
    if let [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..] | [_, 0, _, 0, ..] | [0, _, 0, _, ..] = bytes[..] {
        return whole(Problem::Utf16);
    }
    match String::from_utf8(bytes) {
        Ok(text) => match text.find('\0') {
            Some(offset) => at(&text.as_bytes()[..offset], Problem::Nul),
            None => Ok(text),
        },
        Err(fault) => at(&fault.as_bytes()[..fault.utf8_error().valid_up_to()], Problem::NotUtf8),
    }
}
