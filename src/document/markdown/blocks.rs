//! The parser's events and the dialect's cues, gathered into a tree.

use std::ops::Range;

use pulldown_cmark::{Alignment, CodeBlockKind, Event, LinkType, Tag, TagEnd};

use super::anchors::Named;
use super::dialect::rules::fence;
use super::dialect::{self, Cue, Holder, Prefixes, Step};
use super::events::{Lines, clean, with_line_feeds};
use super::footnotes::NotesPlace;
use super::limits::{BadMarkdown, Problem};
use super::nest::{Nest, Opener};
use super::phrases::Phrases;
use super::remarks::Remarks;
use super::unpublished::{Unpublished, UnpublishedPart};
use super::{marks, target, view};
use crate::document::tree::{Block, BlockKind, Run, Source, Style, Text, language};

pub struct Body {
    pub blocks: Vec<Block>,
    /// The bytes of comments and reference definitions, which are in no block. In order.
    pub asides: Vec<Range<usize>>,
    pub unpublished: Vec<Unpublished>,
    pub named: Vec<Named>,
    pub prefixes: Prefixes,
    pub notes: NotesPlace,
}

/// Parses `markdown` from the byte `start` on.
pub fn parse(markdown: &str, start: usize) -> Result<Body, BadMarkdown> {
    let markdown = &*with_line_feeds(markdown);
    let (rewritten, prefixes) = dialect::scan(markdown, start)?;
    let lines = Lines::of(markdown);
    let mut builder = Builder {
        markdown,
        nest: Nest::new(markdown, &lines),
        phrases: Phrases::new(markdown, &lines),
        remarks: Remarks::default(),
        lists: Vec::new(),
        code: None,
        allowance: rewritten.reference_allowance(),
    };
    let mut outcome = Ok(());
    let definitions = rewritten.parse(&mut |step, bytes| {
        if outcome.is_ok() {
            outcome = builder.step(step, bytes.clone()).map_err(|problem| (bytes.start, problem));
        }
    });
    let Builder { nest, remarks, .. } = builder;
    let blocks = outcome.and_then(|()| nest.finish());
    let (mut blocks, notes) =
        blocks.map_err(|(offset, problem)| BadMarkdown { line: Some(lines.at(offset)), problem })?;
    view::drop_implied_numbers(&mut blocks);
    let (asides, unpublished, named) = remarks.finish(markdown, &lines, definitions);
    Ok(Body { blocks, asides, unpublished, named, prefixes, notes })
}

struct Builder<'a> {
    markdown: &'a str,
    nest: Nest<'a>,
    phrases: Phrases<'a>,
    remarks: Remarks,
    /// For each open list, the number of its next item.
    lists: Vec<Option<u32>>,
    /// The open code block, and its lines so far.
    code: Option<(Block, String)>,
    /// How many more bytes the parser will copy from reference definitions.
    allowance: usize,
}

impl Builder<'_> {
    fn step(&mut self, step: Step, bytes: Range<usize>) -> Result<(), Problem> {
        self.phrases.setting = self.nest.setting();
        match step {
            Step::Event(event) => self.event(event, bytes),
            Step::Cue(cue) => self.cue(cue, bytes),
        }
        if self.allowance == 0 { Err(Problem::ManyReferences) } else { self.nest.check() }
    }

    fn event(&mut self, event: Event, bytes: Range<usize>) {
        match (event, &mut self.code) {
            (Event::Text(line), Some((_, code))) => code.push_str(&clean(&line)),
            (Event::Start(tag), _) if !is_inline(tag.to_end()) => self.start(tag, bytes),
            (Event::End(tag), _) if !is_inline(tag) => self.end(tag),
            (Event::Rule, _) => {
                self.end_phrases();
                self.nest.add(self.nest.block(BlockKind::Divider, bytes));
            }
            (Event::TaskListMarker(done), _) => self.nest.make_task(done),
            (Event::FootnoteReference(label), _) => {
                let words = self.nest.footnotes.refer(&label);
                self.phrases.cue(&Cue::Spelled(words), bytes);
            }
            (event, _) => {
                self.note_link(&event, &bytes);
                self.phrases.event(event, bytes);
            }
        }
    }

    fn note_link(&mut self, event: &Event, bytes: &Range<usize>) {
        let Event::Start(
            Tag::Link { link_type, dest_url, title, id } | Tag::Image { link_type, dest_url, title, id },
        ) = event
        else {
            return;
        };
        if matches!(link_type, LinkType::Reference | LinkType::Collapsed | LinkType::Shortcut) {
            self.allowance = self.allowance.saturating_sub(dest_url.len() + title.len());
            self.remarks.use_definition(id);
        }
        if !title.is_empty() && **title != *target::ATTACHMENT {
            self.remarks.omit(bytes.clone(), UnpublishedPart::Setting);
        }
    }

    fn cue(&mut self, cue: &Cue, bytes: Range<usize>) {
        match cue {
            _ if self.phrases.is_in_label() => self.phrases.cue(cue, bytes),
            Cue::Omit(_) if self.markdown[bytes.clone()] == *marks::SEPARATOR => {
                if self.phrases.start().is_none() {
                    self.nest.forgo_text();
                }
            }
            Cue::Omit(_) if self.markdown[bytes.clone()] == *marks::AFTER_NOTES => {
                self.nest.footnotes.comment_end.get_or_insert(bytes.end);
            }
            Cue::Omit(part) => {
                self.phrases.cue(cue, bytes.clone());
                self.remarks.omit(bytes, part.clone());
            }
            Cue::Anchor(name) => {
                // Obsidian puts the id of a list or a table on a line of its own below it.
                let above = if name.starts_with('^') {
                    self.nest.last().map(|last| last.bytes().start)
                } else {
                    None
                };
                self.remarks.name(name, self.phrases.start().or(above).unwrap_or(bytes.start));
            }
            Cue::Break
            | Cue::Divider
            | Cue::Code { .. }
            | Cue::Open(_)
            | Cue::Close(_)
            | Cue::TitleStart
            | Cue::TitleEnd
            | Cue::Alert(_)
            | Cue::Term => self.structure(cue, bytes),
            _ => self.phrases.cue(cue, bytes),
        }
    }

    fn structure(&mut self, cue: &Cue, bytes: Range<usize>) {
        self.flush();
        match cue {
            Cue::Divider => self.nest.add(self.nest.block(BlockKind::Divider, bytes)),
            Cue::Code { info, text } => {
                let code = text.trim_start_matches(['\r', '\n']);
                self.add_code(self.nest.block(fence::kind(info), bytes), code);
            }
            Cue::Open(holder) => self.nest.open_holder(*holder, Opener::Cue(bytes.start), bytes),
            Cue::Close(start) => self.nest.close_holder(Opener::Cue(*start), bytes.end),
            Cue::TitleStart => self.nest.open_holder(Holder::Label, Opener::Title, bytes),
            Cue::TitleEnd => self.nest.close_holder(Opener::Title, bytes.end),
            Cue::Alert(alert) => self.nest.make_callout(*alert, bytes),
            Cue::Term => self.nest.make_term(),
            _ => {}
        }
    }

    fn start(&mut self, tag: Tag, bytes: Range<usize>) {
        self.end_phrases();
        let kind = match tag {
            Tag::Heading { level, .. } => BlockKind::Heading(level as u8),
            Tag::CodeBlock(CodeBlockKind::Fenced(info)) => return self.start_fence(&info, bytes),
            Tag::CodeBlock(CodeBlockKind::Indented) => {
                self.code =
                    Some((self.nest.block(BlockKind::Code(Some(language::PLAIN)), bytes), String::new()));
                return;
            }
            Tag::FootnoteDefinition(label) => {
                self.remarks.name(&format!("fn:{label}"), bytes.start);
                return self.nest.open_footnote(&label, bytes);
            }
            Tag::List(first) => return self.lists.push(first.map(|first| first as u32)),
            Tag::Item => match self.lists.last_mut() {
                Some(Some(next)) => {
                    BlockKind::Numbered(Some(std::mem::replace(next, next.saturating_add(1))))
                }
                _ => BlockKind::Bullet,
            },
            Tag::BlockQuote(_) => BlockKind::Quote,
            Tag::Table(alignments) => {
                if alignments
                    .iter()
                    .any(|alignment| matches!(alignment, Alignment::Center | Alignment::Right))
                {
                    self.remarks.omit(bytes.clone(), UnpublishedPart::Setting);
                }
                BlockKind::Table { columns: alignments.len() }
            }
            Tag::TableHead | Tag::TableRow => BlockKind::Row,
            Tag::TableCell => BlockKind::Cell,
            _ => return,
        };
        self.nest.open(kind, bytes);
    }

    fn start_fence(&mut self, info: &str, bytes: Range<usize>) {
        let code = self.nest.block(fence::kind(info), bytes);
        let start = code.bytes().start;
        let opener = self.markdown[code.bytes()].lines().next().unwrap_or_default();
        if fence::says_more(info) {
            self.remarks.omit(start..start + opener.len(), UnpublishedPart::Setting);
        }
        if let Some(title) = fence::title(opener) {
            let words = start + title.start..start + title.end;
            self.nest.add(self.nest.label(&opener[title], words));
        }
        self.code = Some((code, String::new()));
    }

    fn end(&mut self, tag: TagEnd) {
        self.end_phrases();
        match tag {
            TagEnd::Paragraph => {}
            TagEnd::List(_) => drop(self.lists.pop()),
            TagEnd::CodeBlock => {
                if let Some((block, code)) = self.code.take() {
                    self.add_code(block, &code);
                }
            }
            TagEnd::TableRow | TagEnd::TableHead => {
                self.keep_extra_cells();
                self.nest.close();
            }
            _ => self.nest.close(),
        }
    }

    fn add_code(&mut self, mut block: Block, code: &str) {
        let (code, maths) = (code.replace("\r\n", "\n"), block.kind == BlockKind::Paragraph);
        let text = if maths { code.trim() } else { code.trim_end() }.to_owned();
        block.text.push(Run { text, style: Style { maths, ..Style::default() }, ..Run::default() });
        if !block.is_blank() {
            self.nest.add(block);
        }
    }

    /// Ends the paragraph, but not the styles that tags have opened.
    fn flush(&mut self) {
        for block in self.phrases.take_blocks() {
            self.nest.add(block);
        }
    }

    fn end_phrases(&mut self) {
        self.flush();
        self.nest.end_title();
        for bytes in self.phrases.reset() {
            self.remarks.omit(bytes, UnpublishedPart::Setting);
        }
    }

    /// GitHub drops the cells of a row that the header has no column for. We drop no words.
    fn keep_extra_cells(&mut self) {
        let Some(row) = self.nest.innermost() else { return };
        let row_end = row.bytes().end;
        let Some(Block { source: Some(source), children, .. }) = row.children.last_mut() else { return };
        let rest = self
            .markdown
            .get(source.bytes.end..row_end)
            .unwrap_or_default()
            .trim_end_matches(['|', ' ', '\t']);
        let extra = rest.trim_start_matches(['|', ' ', '\t']);
        if !extra.trim().is_empty() {
            source.bytes.end += rest.len();
            let bytes = source.bytes.end - extra.len()..source.bytes.end;
            let source =
                Source { text: bytes.start..bytes.start, bytes, line: source.line, ..Source::default() };
            children.push(Block {
                text: Text::plain(extra).trimmed_end(),
                source: Some(source),
                ..Block::default()
            });
        }
    }
}

fn is_inline(tag: TagEnd) -> bool {
    matches!(tag, TagEnd::Emphasis | TagEnd::Strong | TagEnd::Strikethrough | TagEnd::Link | TagEnd::Image)
}
