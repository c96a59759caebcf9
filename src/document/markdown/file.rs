//! A Markdown file as a page: its title, and its body as blocks.

use std::ops::Range;

use super::anchors::Anchors;
use super::dialect::Prefixes;
use super::events::Lines;
use super::footnotes::NotesPlace;
use super::front_matter::FrontMatter;
use super::limits::{self, BadMarkdown, MAX_FILE_BYTES, Problem};
use super::title::{self, TitleFrom};
use super::unpublished::{Unpublished, UnpublishedPart};
use super::{blocks, view};
use crate::document::tree::{Block, Document, Source, Text};

/// Raised whenever some file would give other blocks, so that pages which were published before are sent again.
pub const DIALECT: u32 = 2;

const BOM: char = '\u{FEFF}';

#[derive(Clone, Debug)]
pub struct MarkdownFile {
    pub text: String,
    pub document: Document,
    pub title_from: TitleFrom,
    pub front_matter: Option<FrontMatter>,
    pub anchors: Anchors,
    /// All that the file says and its document does not, in order.
    pub unpublished: Vec<Unpublished>,
    pub(in crate::document) layout: Layout,
}

/// Where the things are that the blocks do not hold.
#[derive(Clone, Debug)]
pub struct Layout {
    /// After any byte order mark and front matter.
    pub body_start: usize,
    /// The heading, or the value in the front matter.
    pub title: Option<Source>,
    /// An opening heading that is not shown, because it repeats a title which comes from elsewhere.
    pub repeated_title: Option<Source>,
    /// Comments and reference definitions, in order.
    pub asides: Vec<Range<usize>>,
    pub notes: NotesPlace,
    prefixes: Prefixes,
}

impl MarkdownFile {
    /// `stem` is the title if the file gives none.
    pub fn parse(bytes: Vec<u8>, stem: &str) -> Result<MarkdownFile, BadMarkdown> {
        let text = decode(bytes)?;
        let start = if text.starts_with(BOM) { BOM.len_utf8() } else { 0 };
        let front_matter = FrontMatter::read(&text)?;
        let body_start = front_matter.as_ref().map_or(start, |front_matter| front_matter.end);
        let mut body = blocks::parse(&text, body_start)?;
        limits::check(&body.blocks)?;

        let title = title::take(&text, front_matter.as_ref(), &mut body.blocks, stem)?;
        let mut unpublished = Vec::new();
        if front_matter.is_some() {
            unpublished.push(Unpublished {
                bytes: start..body_start,
                line: 1,
                part: UnpublishedPart::FrontMatter,
            });
        }
        if let Some(Block { text, source: Some(Source { bytes, line, .. }), .. }) = &title.heading
            && text.runs.iter().any(|run| run.style.link.is_some() || title::is_badge(run))
        {
            unpublished.push(Unpublished {
                bytes: bytes.clone(),
                line: *line,
                part: UnpublishedPart::Ornament,
            });
        }
        unpublished.append(&mut body.unpublished);

        let document = numbered(view::title(&Text::plain(&title.words)), body.blocks);
        let title_end = title.heading.as_ref().map_or(0, |heading| heading.bytes().end);
        let anchors = Anchors::new(&document, &title.words, title_end, &body.named);
        let repeated_title = match title.from {
            TitleFrom::Heading => None,
            _ => title.heading.and_then(|heading| heading.source),
        };
        let layout = Layout {
            body_start,
            title: title.source,
            repeated_title,
            asides: body.asides,
            notes: body.notes,
            prefixes: body.prefixes,
        };
        Ok(MarkdownFile {
            text,
            document,
            title_from: title.from,
            front_matter,
            anchors,
            unpublished,
            layout,
        })
    }

    pub fn has_front_matter(&self) -> bool {
        self.front_matter.is_some()
    }

    /// What the block's own further lines start with, and those of a block that is put after it.
    pub(in crate::document) fn prefix_beside(&self, block: &Block) -> &str {
        self.layout.prefixes.beside(block)
    }

    /// What the lines of the block's children start with.
    pub(in crate::document) fn prefix_within(&self, block: &Block) -> &str {
        self.layout.prefixes.within(block)
    }

    /// The words of a heading of any level that opens the body, and is not the title.
    pub fn opening_heading(&self) -> Option<String> {
        title::opening_heading(&self.document.blocks)
    }
}

/// Parses Markdown that is part of a document, and so has no title or front matter.
pub fn parse(markdown: &str) -> Result<Document, BadMarkdown> {
    let blocks = blocks::parse(markdown, 0)?.blocks;
    limits::check(&blocks)?;
    Ok(numbered(Text::default(), blocks))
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
