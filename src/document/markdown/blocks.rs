//! The parser's events, gathered into a tree.

use std::ops::Range;

use pulldown_cmark::{BlockQuoteKind, CodeBlockKind, Event, Tag, TagEnd};

use super::anchors::Named;
use super::events::{Lines, Prepared, clean};
use super::limits::{BadMarkdown, Problem};
use super::phrases::{Phrases, Setting};
use super::unpublished::{Unpublished, UnpublishedPart};
use super::{marks, placeholder, view};
use crate::document::tree::{Alert, Block, BlockKind, MAX_DEPTH, Run, Source, Style, Text, language};

pub struct Body {
    pub blocks: Vec<Block>,
    /// The bytes of comments and reference definitions, which are in no block. In order.
    pub asides: Vec<Range<usize>>,
    pub unpublished: Vec<Unpublished>,
    pub named: Vec<Named>,
}

/// Parses `markdown` from the byte `start` on.
pub fn parse(markdown: &str, start: usize) -> Result<Body, BadMarkdown> {
    let lines = Lines::of(markdown);
    let mut builder = Builder { markdown, lines: &lines, state: State::default() };
    let shift = |bytes: Range<usize>| bytes.start + start..bytes.end + start;
    let mut too_deep = None;
    let definitions = Prepared::new(&markdown[start..]).parse(&mut |event, bytes| {
        if too_deep.is_none() {
            builder.event(event, shift(bytes.clone()));
            too_deep = (builder.state.open.len() > MAX_DEPTH).then_some(bytes.start + start);
        }
    });
    if let Some(offset) = too_deep {
        return Err(BadMarkdown { line: Some(lines.at(offset)), problem: Problem::TooDeep });
    }
    let State { top: mut blocks, mut asides, .. } = builder.state;
    view::drop_implied_numbers(&mut blocks);
    let comment = |bytes: &Range<usize>| Unpublished {
        bytes: bytes.clone(),
        line: lines.at(bytes.start),
        part: UnpublishedPart::Comment,
    };
    let unpublished = asides.iter().map(comment).collect();
    asides.extend(definitions.into_iter().map(shift));
    asides.sort_unstable_by_key(|aside| aside.start);
    Ok(Body { blocks, asides, unpublished, named: Vec::new() })
}

struct Builder<'a> {
    markdown: &'a str,
    lines: &'a Lines,
    state: State<'a>,
}

#[derive(Default)]
struct State<'a> {
    top: Vec<Block>,
    open: Vec<Open>,
    /// For each open list, the number of its next item.
    lists: Vec<Option<u32>>,
    phrases: Option<Phrases<'a>>,
    /// The lines of the open code or HTML block, and the offset of each here and in the Markdown.
    raw: Option<(String, Vec<(usize, usize)>)>,
    /// The `[^label]:` that the next paragraph starts with.
    footnote: Option<Range<usize>>,
    asides: Vec<Range<usize>>,
}

struct Open {
    block: Block,
    /// An item takes its first paragraph for its text.
    wants_text: bool,
}

impl<'a> Builder<'a> {
    fn event(&mut self, event: Event, bytes: Range<usize>) {
        match (event, &mut self.state.raw) {
            (Event::Text(line) | Event::Html(line), Some((raw, starts))) => {
                starts.push((raw.len(), bytes.start));
                raw.push_str(&clean(&line));
            }
            (Event::Start(tag), _) if !is_inline(tag.to_end()) => self.start(tag, bytes),
            (Event::End(tag), _) if !is_inline(tag) => self.end(tag, bytes),
            (Event::Rule, _) => {
                self.end_phrases();
                self.add(self.block(BlockKind::Divider, bytes));
            }
            (Event::TaskListMarker(done), _) => {
                if let Some(Open { block, .. }) = self.state.open.last_mut() {
                    block.kind = BlockKind::Task { done };
                }
            }
            (event, _) => self.phrases(Setting::Paragraph).event(event, bytes),
        }
    }

    fn phrases(&mut self, setting: Setting) -> &mut Phrases<'a> {
        let phrases =
            self.state.phrases.get_or_insert_with(|| Phrases::new(self.markdown, self.lines, setting));
        if let Some(label) = self.state.footnote.take() {
            phrases.verbatim(label.clone());
            phrases.words(" ", label.end..label.end);
        }
        phrases
    }

    fn start(&mut self, tag: Tag, bytes: Range<usize>) {
        if tag != Tag::Paragraph || self.state.footnote.is_none() {
            self.end_phrases();
        }
        let kind = match tag {
            Tag::Heading { level, .. } => {
                self.phrases(Setting::Heading);
                return self.open(BlockKind::Heading(level as u8), bytes);
            }
            Tag::TableCell => {
                self.phrases(Setting::Cell);
                BlockKind::Cell
            }
            Tag::CodeBlock(fence) => {
                self.state.raw = Some(Default::default());
                match fence {
                    CodeBlockKind::Fenced(info) if language::first_word(&info) == "math" => {
                        BlockKind::Paragraph
                    }
                    CodeBlockKind::Fenced(info) if language::first_word(&info) == language::MERMAID => {
                        BlockKind::Diagram
                    }
                    CodeBlockKind::Fenced(info) => BlockKind::Code(Some(language::number(&info))),
                    CodeBlockKind::Indented => BlockKind::Code(Some(language::PLAIN)),
                }
            }
            Tag::HtmlBlock => {
                self.state.raw = Some(Default::default());
                return;
            }
            Tag::FootnoteDefinition(_) => {
                let length = self.markdown[bytes.clone()].find("]:").map_or(0, |colon| colon + 2);
                self.state.footnote = Some(bytes.start..bytes.start + length);
                return;
            }
            Tag::List(first) => return self.state.lists.push(first.map(|first| first as u32)),
            Tag::Item => match self.state.lists.last_mut() {
                Some(Some(next)) => {
                    BlockKind::Numbered(Some(std::mem::replace(next, next.saturating_add(1))))
                }
                _ => BlockKind::Bullet,
            },
            Tag::BlockQuote(alert) => {
                alert.map_or(BlockKind::Quote, |alert| BlockKind::Callout(alert_of(alert)))
            }
            Tag::Table(alignments) => BlockKind::Table { columns: alignments.len() },
            Tag::TableHead | Tag::TableRow => BlockKind::Row,
            _ => return,
        };
        self.open(kind, bytes);
    }

    fn open(&mut self, kind: BlockKind, bytes: Range<usize>) {
        self.state.open.push(Open { wants_text: kind.is_item(), block: self.block(kind, bytes) });
    }

    fn end(&mut self, tag: TagEnd, bytes: Range<usize>) {
        if tag == TagEnd::HtmlBlock {
            return self.end_html(bytes);
        }
        self.end_phrases();
        match tag {
            TagEnd::Paragraph | TagEnd::FootnoteDefinition => return,
            TagEnd::List(_) => {
                self.state.lists.pop();
                return;
            }
            _ => {}
        }
        let Some(Open { mut block, .. }) = self.state.open.pop() else { return };
        match block.kind {
            BlockKind::Heading(_) => return self.end_heading(block),
            BlockKind::Code(_) | BlockKind::Diagram | BlockKind::Paragraph => {
                let (raw, _) = self.state.raw.take().unwrap_or_default();
                let (raw, maths) = (raw.replace("\r\n", "\n"), block.kind == BlockKind::Paragraph);
                let text = if maths { raw.trim() } else { raw.trim_end() }.to_owned();
                block.text.push(Run { text, style: Style { maths, ..Style::default() }, ..Run::default() });
            }
            BlockKind::Row => self.keep_extra_cells(&mut block),
            BlockKind::Quote => self.name_container(&mut block),
            BlockKind::Callout(alert) if !view::fits_callout(&block.children) => {
                self.make_quote(&mut block, alert)
            }
            _ => {}
        }
        if !block.is_blank() {
            self.add(block);
        }
    }

    fn end_heading(&mut self, mut heading: Block) {
        let mut images = std::mem::take(&mut heading.children);
        if images.first().is_some_and(|first| first.kind == BlockKind::Paragraph) {
            take_text(&mut heading, images.remove(0));
        }
        if images.is_empty() || !heading.text.is_empty() {
            self.add(heading);
        }
        images.into_iter().for_each(|image| self.add(image));
    }

    fn end_html(&mut self, bytes: Range<usize>) {
        let (html, starts) = self.state.raw.take().unwrap_or_default();
        if html.trim() == marks::SEPARATOR
            && let Some(item) = self.state.open.last_mut()
        {
            item.wants_text = false;
            return;
        }
        let markdown = self.markdown;
        let offset = |at: usize| {
            let line = starts[..starts.partition_point(|&(start, _)| start <= at)].last();
            let offset = line.map_or(bytes.start, |(start, original)| original + at - start);
            markdown.floor_char_boundary(offset.min(bytes.end))
        };
        let place = |range: Range<usize>| offset(range.start)..offset(range.end).max(offset(range.start));
        self.phrases(Setting::Paragraph).html(&html, &place);
        self.end_phrases();
    }

    fn end_phrases(&mut self) {
        if self.state.footnote.is_some() {
            self.phrases(Setting::Paragraph);
        }
        let Some(mut phrases) = self.state.phrases.take() else { return };
        phrases.finish().into_iter().for_each(|block| self.add(block));
        let is_separator = |comment: &Range<usize>| self.markdown[comment.clone()] == *marks::SEPARATOR;
        if phrases.comments.last().is_some_and(is_separator)
            && let Some(item) = self.state.open.last_mut()
        {
            item.wants_text = false;
        }
        self.state.asides.extend(phrases.comments.into_iter().filter(|comment| !is_separator(comment)));
    }

    fn add(&mut self, block: Block) {
        let Some(parent) = self.state.open.last_mut() else { return self.state.top.push(block) };
        if std::mem::take(&mut parent.wants_text) && block.kind == BlockKind::Paragraph {
            take_text(&mut parent.block, block);
        } else {
            parent.block.children.push(block);
        }
    }

    /// GitHub drops the cells of a row that the header has no column for. We drop no words.
    fn keep_extra_cells(&self, row: &mut Block) {
        let (Some(source), Some(cell)) = (&row.source, row.children.last_mut()) else { return };
        let Some(cell_source) = &mut cell.source else { return };
        let rest = self.markdown.get(cell_source.bytes.end..source.bytes.end).unwrap_or_default();
        let extra = rest.trim_matches(['|', ' ', '\t']);
        if !extra.trim().is_empty() {
            let bytes =
                cell_source.bytes.end..cell_source.bytes.end + rest.trim_end_matches(['|', ' ', '\t']).len();
            cell_source.bytes.end = bytes.end;
            cell.children.push(Block {
                text: Text::plain(extra).trimmed_end(),
                ..self.block(BlockKind::Paragraph, bytes)
            });
        }
    }

    fn name_container(&self, quote: &mut Block) {
        if let Some(Block { kind: BlockKind::Other { .. }, source: Some(source), children, .. }) =
            quote.children.first()
            && children.is_empty()
            && placeholder::announces_children(&self.markdown[source.bytes.clone()])
        {
            let named = quote.children.remove(0);
            (quote.id, quote.kind) = (named.id, named.kind);
        }
    }

    /// An alert that holds what a callout cannot is a quote under the alert's name.
    fn make_quote(&self, callout: &mut Block, alert: Alert) {
        let bytes = callout.source.as_ref().map_or(0..0, |source| source.bytes.clone());
        let start = bytes.start + self.markdown[bytes.clone()].find('[').unwrap_or(0);
        let mut label =
            self.block(BlockKind::Paragraph, start..(start + alert.name().len() + 3).min(bytes.end));
        let style = Style { bold: true, ..Style::default() };
        label.text.push(Run { text: alert.name().to_owned(), style, ..Run::default() });
        callout.kind = BlockKind::Quote;
        callout.children.insert(0, label);
    }

    fn block(&self, kind: BlockKind, bytes: Range<usize>) -> Block {
        let written = self.markdown.get(bytes.clone()).unwrap_or_default();
        let start = bytes.start + written.len() - written.trim_ascii_start().len();
        let bytes = start..start + written.trim_ascii().len();
        let source = Source { line: self.lines.at(start), text: start..start, bytes, ..Source::default() };
        Block { kind, source: Some(source), ..Block::default() }
    }
}

fn take_text(block: &mut Block, paragraph: Block) {
    block.text = paragraph.text;
    if let (Some(source), Some(paragraph)) = (&mut block.source, paragraph.source) {
        source.text = paragraph.text;
    }
}

fn is_inline(tag: TagEnd) -> bool {
    matches!(tag, TagEnd::Emphasis | TagEnd::Strong | TagEnd::Strikethrough | TagEnd::Link | TagEnd::Image)
}

fn alert_of(kind: BlockQuoteKind) -> Alert {
    match kind {
        BlockQuoteKind::Note => Alert::Note,
        BlockQuoteKind::Tip => Alert::Tip,
        BlockQuoteKind::Important => Alert::Important,
        BlockQuoteKind::Warning => Alert::Warning,
        BlockQuoteKind::Caution => Alert::Caution,
    }
}
