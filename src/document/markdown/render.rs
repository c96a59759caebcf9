//! Blocks as Markdown. A block's text is always one line, however long.

use super::dialect::rules::wiki_link;
use super::inline::{self, InlineContext};
use super::marks::SEPARATOR;
use super::{escape, html, placeholder, target, view};
use crate::document::tree::{Block, BlockKind, Document, Source, Text, language};

const LARGEST_NUMBER: u32 = 999_999_999;

pub fn render(blocks: &[Block]) -> String {
    let mut writer = Writer::default();
    writer.blocks(&view::of(blocks), List::default());
    writer.finish()
}

/// The whole file for a document. `link` may give a URL a shorter form, such as the path of another page.
pub fn render_page(document: &Document, link: &dyn Fn(&str) -> Option<String>) -> String {
    let mut page = Document { blocks: view::of(&document.blocks), ..Document::default() };
    page.write_links(link);
    let title = view::title(&document.title);
    if !title.is_empty() {
        page.blocks.insert(0, Block::new(BlockKind::Heading(1), title));
    }
    render(&page.blocks)
}

/// How the list that the next block may belong to is written.
#[derive(Clone, Copy)]
pub struct List {
    pub bullet: char,
    pub after_number: char,
    /// That of the block before, if it is a numbered item.
    pub number: Option<u32>,
    /// Blank lines part the items.
    pub is_loose: bool,
}

impl Default for List {
    fn default() -> List {
        List { bullet: '-', after_number: '.', number: None, is_loose: false }
    }
}

impl List {
    /// How the next block is written. Only a change of mark makes Markdown start counting again.
    pub fn followed_by(self, kind: &BlockKind) -> List {
        let restarts = self.number.is_some() && matches!(kind, BlockKind::Numbered(Some(_)));
        let other_mark = if self.after_number == '.' { ')' } else { '.' };
        List {
            after_number: if restarts { other_mark } else { self.after_number },
            number: matches!(kind, BlockKind::Numbered(_))
                .then(|| view::number_of(kind, self.number.unwrap_or(0))),
            ..self
        }
    }
}

/// Writes blocks of a view.
#[derive(Default)]
pub struct Writer {
    pub markdown: String,
    /// What each further line starts with.
    prefix: String,
    /// Where each block was written, in pre-order. Lines are not counted.
    pub sources: Vec<Source>,
}

impl Writer {
    pub fn within(prefix: &str) -> Writer {
        Writer { prefix: prefix.to_owned(), ..Writer::default() }
    }

    pub fn finish(mut self) -> String {
        self.markdown.extend((!self.markdown.is_empty()).then_some('\n'));
        self.markdown
    }

    pub fn blocks(&mut self, blocks: &[Block], mut list: List) {
        for (index, block) in blocks.iter().enumerate() {
            if let Some(before) = index.checked_sub(1).map(|index| &blocks[index]) {
                self.part(list.is_loose || !is_same_list(&before.kind, &block.kind));
            }
            list = list.followed_by(&block.kind);
            self.block(block, list);
        }
    }

    /// Starts a new line, after a blank one if asked.
    pub fn part(&mut self, blank: bool) {
        if blank {
            self.markdown.extend(["\n", self.prefix.trim_end()]);
        }
        self.markdown.extend(["\n", &self.prefix]);
    }

    fn block(&mut self, block: &Block, list: List) {
        let index = self.begin();
        match &block.kind {
            BlockKind::Paragraph if !block.children.is_empty() => self.fold(block, index),
            BlockKind::Paragraph | BlockKind::QuoteLine => match &block.text.runs[..] {
                [run]
                    if view::is_bare_equation(block)
                        && (run.text.contains('\n') || !escape::fits_dollars(&run.text)) =>
                {
                    self.fence("math", &run.text, index)
                }
                [run] if view::is_bare_equation(block) => self.own_text(&format!("$${}$$", run.text), index),
                _ => self.text(&block.text, InlineContext::Paragraph, index),
            },
            BlockKind::Heading(level) => {
                self.markdown.push_str(&"#".repeat(usize::from(*level)));
                self.markdown.extend((!block.text.is_empty()).then_some(' '));
                self.text(&block.text, InlineContext::Heading, index);
            }
            BlockKind::Bullet | BlockKind::Task { .. } => {
                self.item(block, &format!("{} ", list.bullet), index)
            }
            BlockKind::Numbered(_) => {
                self.item(
                    block,
                    &format!("{}{} ", list.number.unwrap_or(1).min(LARGEST_NUMBER), list.after_number),
                    index,
                );
            }
            BlockKind::Code(number) => {
                self.fence(language::name(number.unwrap_or(language::PLAIN)), &block.text.to_string(), index);
            }
            BlockKind::Diagram => self.fence(language::MERMAID, &block.text.to_string(), index),
            BlockKind::Quote => self.quote(None, &block.children),
            BlockKind::Callout(alert) => {
                let blank = block
                    .children
                    .first()
                    .is_some_and(|first| matches!(first.kind, BlockKind::Numbered(Some(_))));
                self.quote(Some((&format!("[!{}]", alert.name().to_uppercase()), blank)), &block.children);
            }
            BlockKind::Other { .. } if !block.children.is_empty() => {
                self.quote(Some((&placeholder::line(block), true)), &block.children);
            }
            BlockKind::Divider => self.markdown.push_str("---"),
            BlockKind::Table { columns } => self.table(&block.children, *columns),
            BlockKind::Row => self.cells(&block.children),
            _ => self.markdown.push_str(&without_text(block, false)),
        }
        self.end(index);
    }

    fn begin(&mut self) -> usize {
        let (at, index) = (self.markdown.len(), self.sources.len());
        self.sources.push(Source { bytes: at..at, text: at..at, index, ..Source::default() });
        index
    }

    fn end(&mut self, index: usize) {
        self.sources[index].bytes.end = self.markdown.len();
    }

    fn text(&mut self, text: &Text, place: InlineContext, index: usize) {
        self.own_text(&inline::render(text, place).markdown, index);
    }

    fn own_text(&mut self, markdown: &str, index: usize) {
        self.sources[index].text = self.markdown.len()..self.markdown.len() + markdown.len();
        self.markdown.push_str(markdown);
    }

    fn item(&mut self, item: &Block, marker: &str, index: usize) {
        self.markdown.push_str(marker);
        if let BlockKind::Task { done } = item.kind {
            self.markdown.push_str(if done { "[x] " } else { "[ ] " });
        }
        self.text(&item.text, InlineContext::Item, index);
        // A marker alone would underline the text above it, or take the first child for its text.
        self.markdown.push_str(if item.text.is_empty() { SEPARATOR } else { "" });
        if let Some(first) = item.children.first() {
            let outer = self.prefix.len();
            self.prefix.push_str(&" ".repeat(marker.len()));
            self.part(!can_follow_text(&first.kind));
            self.blocks(&item.children, List::default());
            self.prefix.truncate(outer);
        }
    }

    fn fold(&mut self, fold: &Block, index: usize) {
        self.markdown.push_str(if view::is_folded(fold) { "<details>" } else { "<details open>" });
        self.part(false);
        self.markdown.push_str("<summary>");
        self.own_text(&inline::of_block(fold, InlineContext::Paragraph).markdown, index);
        self.markdown.push_str("</summary>");
        self.part(true);
        self.blocks(&fold.children, List::default());
        self.part(true);
        self.markdown.push_str("</details>");
    }

    pub fn fence(&mut self, info: &str, code: &str, index: usize) {
        let ticks = escape::backticks(code, 3);
        self.markdown.extend([&ticks, info]);
        let start = self.markdown.len() + 1;
        if !code.is_empty() {
            for line in code.split('\n') {
                self.markdown.extend([
                    "\n",
                    if line.is_empty() { self.prefix.trim_end() } else { &self.prefix },
                    line,
                ]);
            }
        }
        if let Some(source) = self.sources.get_mut(index) {
            source.text = start.min(self.markdown.len())..self.markdown.len();
        }
        self.part(false);
        self.markdown.push_str(&ticks);
    }

    /// `head` is a first line, and whether a blank one must follow it.
    fn quote(&mut self, head: Option<(&str, bool)>, children: &[Block]) {
        self.markdown.push_str(if head.is_none() && children.is_empty() { ">" } else { "> " });
        self.prefix.push_str("> ");
        if let Some((line, blank)) = head {
            self.markdown.push_str(line);
            if !children.is_empty() {
                self.part(blank);
            }
        }
        self.blocks(children, List::default());
        self.prefix.truncate(self.prefix.len() - 2);
    }

    fn table(&mut self, rows: &[Block], columns: usize) {
        for (number, row) in rows.iter().enumerate() {
            if number > 0 {
                self.part(false);
            }
            self.block(row, List::default());
            if number == 0 {
                self.part(false);
                self.markdown.extend(["|", &" --- |".repeat(columns)]);
            }
        }
    }

    fn cells(&mut self, cells: &[Block]) {
        self.markdown.push('|');
        for cell in cells {
            self.markdown.push(' ');
            self.cell(cell);
            self.markdown.push_str(" |");
        }
    }

    pub fn cell(&mut self, cell: &Block) {
        let outer = self.begin();
        for (number, block) in cell.children.iter().enumerate() {
            self.markdown.push_str(if number > 0 { "<br>" } else { "" });
            let index = self.begin();
            if block.kind.has_text() {
                self.text(&block.text, InlineContext::Cell, index);
            } else {
                self.markdown.push_str(&without_text(block, true));
            }
            self.end(index);
        }
        self.end(outer);
    }
}

pub fn is_same_list(above: &BlockKind, below: &BlockKind) -> bool {
    match (above, below) {
        (BlockKind::Numbered(_), BlockKind::Numbered(number)) => number.is_none(),
        (BlockKind::Bullet | BlockKind::Task { .. }, BlockKind::Bullet | BlockKind::Task { .. })
        | (BlockKind::Row, BlockKind::Row) => true,
        _ => false,
    }
}

/// Whether a block may start on the line after an item's text.
pub fn can_follow_text(kind: &BlockKind) -> bool {
    matches!(kind, BlockKind::Bullet | BlockKind::Task { .. } | BlockKind::Numbered(None))
}

fn without_text(block: &Block, in_cell: bool) -> String {
    let Some(media) = block.kind.media() else { return placeholder::line(block) };
    if let (true, Some(name)) = (media.by_name, &media.path) {
        return wiki_link::write_embed(name, &media.label, media.width, media.height, in_cell);
    }
    let (label, target) =
        (escape::label(&media.label, in_cell), escape::destination(&target::of(media), in_cell));
    // A size that the service gave is not the author's.
    let mut sizes = String::new();
    for (name, size) in [("width", media.width), ("height", media.height)] {
        if media.token.is_none()
            && let Some(size) = size
        {
            sizes += &format!(" {name}=\"{size}\"");
        }
    }
    match block.kind {
        BlockKind::Image(_) if !sizes.is_empty() => {
            format!(
                "<img src=\"{}\" alt=\"{}\"{sizes}>",
                html::escape(&target::of(media)),
                html::escape(&media.label)
            )
        }
        BlockKind::Image(_) => format!("![{label}]({target})"),
        _ => format!("[{label}]({target} \"{}\")", target::ATTACHMENT),
    }
}
