//! A document as Markdown shows it.
//!
//! The service's tree has shapes that Markdown lacks: blank paragraphs, blocks below a heading, lists in a cell.
//! The view has only shapes that parse back as they are, and its blocks keep their ids. Comparing and selecting
//! work on the view, so that neither takes a difference of shape for an edit.

use super::escape;
use crate::document::tree::{Block, BlockKind, Run, Style, Text};

const AROUND: &str = "/around";
/// The field of a block's style that hides its children.
pub const FOLDED: &str = "folded";

/// How a block of the service's tree appears in the view.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Showing {
    /// With its children inside it.
    Whole,
    /// With its children after it.
    Flat,
    /// Only its children, in its place.
    Wrapper,
    /// Not at all, though any children do.
    Hidden,
}

pub fn showing(block: &Block, in_cell: bool) -> Showing {
    let wrapper = if block.children.is_empty() { Showing::Hidden } else { Showing::Wrapper };
    match block.kind {
        _ if block.is_blank() => Showing::Hidden,
        BlockKind::SubPages(_) => Showing::Hidden,
        BlockKind::Frame | BlockKind::Cell | BlockKind::Row => wrapper,
        BlockKind::Quote | BlockKind::Callout(_) | BlockKind::Table { .. } if in_cell => wrapper,
        BlockKind::Other { .. } | BlockKind::Image(_) | BlockKind::Attachment(_) if in_cell => Showing::Flat,
        _ if in_cell && block.text.is_blank() => Showing::Hidden,
        _ if in_cell => Showing::Flat,
        BlockKind::Quote | BlockKind::Callout(_) | BlockKind::Table { .. } | BlockKind::Other { .. } => {
            Showing::Whole
        }
        _ if block.kind.is_item() || is_fold(block) => Showing::Whole,
        _ => Showing::Flat,
    }
}

/// A paragraph whose children belong to it, as those of `<details>` do. Anyone may unfold it, so a bold line counts too.
pub fn is_fold(block: &Block) -> bool {
    let is_bold = || block.text.runs.iter().all(|run| run.style.bold || run.text.trim().is_empty());
    block.kind == BlockKind::Paragraph
        && !block.children.is_empty()
        && !block.is_blank()
        && (is_folded(block) || is_bold())
}

pub fn is_folded(block: &Block) -> bool {
    block.style.get(FOLDED).is_some_and(|folded| *folded == true)
}

pub fn bold(text: Text) -> Text {
    let mut bold = Text::default();
    for run in text.runs {
        bold.push(Run { style: Style { bold: true, ..run.style }, ..run });
    }
    bold
}

/// The view of some blocks. That of a view, or of parsed Markdown, is the same again.
pub fn of(blocks: &[Block]) -> Vec<Block> {
    let mut view = children(blocks, false);
    drop_implied_numbers(&mut view);
    view
}

pub fn title(title: &Text) -> Text {
    Text::plain(title.to_string().replace(['\n', '\r'], " ").trim())
}

/// The id of a block that only the view has: a row, or the quote around a [`BlockKind::QuoteLine`].
pub fn id_around(inner: &Block) -> Option<String> {
    inner.id.as_ref().map(|id| format!("{id}{AROUND}"))
}

pub fn is_around(id: &str) -> bool {
    id.ends_with(AROUND)
}

fn children(blocks: &[Block], in_cell: bool) -> Vec<Block> {
    let mut view = Vec::with_capacity(blocks.len());
    let mut number = 0;
    for block in blocks {
        number = number_of(&block.kind, number);
        match showing(block, in_cell) {
            Showing::Whole => {
                view.push(whole(block));
                continue;
            }
            Showing::Flat if in_cell => view.push(in_a_cell(block, number)),
            Showing::Flat => view.push(alone(block)),
            Showing::Wrapper | Showing::Hidden => {}
        }
        view.append(&mut children(&block.children, in_cell));
    }
    view
}

fn whole(block: &Block) -> Block {
    let BlockKind::Table { columns } = block.kind else {
        let mut shown = Block { children: children(&block.children, false), ..alone(block) };
        if matches!(shown.kind, BlockKind::Callout(_)) && !fits_callout(&shown.children) {
            shown.kind = BlockKind::Quote;
        }
        return shown;
    };
    let cells = |cells: &[Block]| {
        cells.iter().map(|cell| cell.with_children(children(&cell.children, true))).collect()
    };
    if block.children.iter().all(|row| row.kind == BlockKind::Row) {
        return block.with_children(
            block.children.iter().map(|row| row.with_children(cells(&row.children))).collect(),
        );
    }
    let row = |row: &[Block]| Block { id: id_around(&row[0]), ..Block::holding(BlockKind::Row, cells(row)) };
    block.with_children(block.children.chunks(columns.max(1)).map(row).collect())
}

fn alone(block: &Block) -> Block {
    let mut shown = Block { text: text(block, false), ..block.with_children(Vec::new()) };
    match &mut shown.kind {
        BlockKind::Heading(level) => *level = (*level).min(6),
        BlockKind::Image(media) | BlockKind::Attachment(media) => {
            media.label = media.label.replace('\0', " ")
        }
        BlockKind::QuoteLine => {
            let inside =
                Some(Block { kind: BlockKind::Paragraph, ..shown }).filter(|inside| !inside.is_blank());
            return Block {
                id: id_around(block),
                ..Block::holding(BlockKind::Quote, inside.into_iter().collect())
            };
        }
        _ => {}
    }
    shown
}

/// A cell's Markdown is one line, so a list in it is shown as paragraphs that start with their markers.
fn in_a_cell(block: &Block, number: u32) -> Block {
    let mut shown = match block.kind {
        BlockKind::Bullet => Text::plain("• "),
        BlockKind::Numbered(_) => Text::plain(&format!("{number}. ")),
        BlockKind::Task { done } => Text::plain(if done { "☑ " } else { "☐ " }),
        _ if block.kind.has_text() => Text::default(),
        _ => return alone(block),
    };
    shown.append(text(block, true));
    Block { kind: BlockKind::Paragraph, text: shown, ..block.with_children(Vec::new()) }
}

/// The block's text as it is shown, byte for byte in the same place.
pub fn text(block: &Block, in_cell: bool) -> Text {
    let is_code = block.kind.is_fenced();
    let mut shown = Text::default();
    for run in &block.text.runs {
        let style = if is_code {
            Style { code: in_cell, ..Style::default() }
        } else if run.style.maths {
            let maths = escape::fits_dollars(&run.text) || is_bare_equation(block) && !in_cell;
            Style { maths, code: !maths, link: None, ..run.style.clone() }
        } else {
            run.style.clone()
        };
        let text = run.text.replace('\0', " ").replace("\r\n", " \n").replace('\r', "\n");
        shown.push(Run { text, style, unsaid: run.unsaid.clone() });
    }
    if is_fold(block) && !in_cell { bold(shown) } else { shown }.trimmed_end()
}

/// A paragraph that is one equation and nothing more, which is written as display maths.
pub fn is_bare_equation(block: &Block) -> bool {
    let [run] = &block.text.runs[..] else { return false };
    let style = &run.style;
    block.kind == BlockKind::Paragraph
        && style.maths
        && !(style.bold || style.italic || style.struck || style.underlined)
}

pub fn fits_callout(blocks: &[Block]) -> bool {
    Block::walk_all(blocks).all(|block| block.kind.facts().fits_callout)
}

/// The number of a block that follows one numbered `before`. Whatever is not a numbered item has 0.
pub fn number_of(kind: &BlockKind, before: u32) -> u32 {
    match kind {
        BlockKind::Numbered(number) => number.unwrap_or(before.saturating_add(1)),
        _ => 0,
    }
}

/// Leaves a number only on the items that counting would not give it to.
pub fn drop_implied_numbers(blocks: &mut [Block]) {
    let mut before = 0;
    for block in blocks {
        let number = number_of(&block.kind, before);
        if let BlockKind::Numbered(given) = &mut block.kind {
            *given = Some(number).filter(|&number| Some(number) != before.checked_add(1));
        }
        before = number;
        drop_implied_numbers(&mut block.children);
    }
}
