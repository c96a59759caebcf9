//! Taking a colleague's edit to a block that the service accepted only in a plainer form than the file's.

use std::iter;

use super::blend::blend;
use crate::document::tree::{Block, BlockKind, Runs, Text};

/// `ours` with the words of `theirs`, if that is still its plainer form.
pub fn with_words_of(ours: &Block, theirs: &Block) -> Option<Block> {
    let mut block = Block { id: theirs.id.clone(), ..ours.with_children(Vec::new()) };
    let mut inside = theirs.children.clone();
    match (&ours.kind, &theirs.kind) {
        (BlockKind::Diagram, BlockKind::Code(_)) => block.text = Text::plain(&theirs.text.to_string()),
        (kind, BlockKind::Paragraph)
            if kind.is_fenced() && theirs.text.runs.iter().any(|run| run.style.code) =>
        {
            block.text = Text::plain(&theirs.text.to_string());
        }
        (BlockKind::Table { .. }, BlockKind::Paragraph) => return table_with(ours, block, &theirs.text),
        (BlockKind::Quote | BlockKind::Callout(_), BlockKind::Bullet) if !theirs.text.is_empty() => {
            inside.insert(0, Block::new(BlockKind::Paragraph, theirs.text.clone()));
        }
        (BlockKind::Quote | BlockKind::Callout(_), BlockKind::Bullet) => {}
        _ => return None,
    }
    if inside.len() != ours.children.len() {
        return None;
    }
    for (ours, theirs) in iter::zip(&ours.children, &inside) {
        block.children.push(inner(ours, theirs)?);
    }
    Some(block)
}

fn inner(ours: &Block, theirs: &Block) -> Option<Block> {
    if ours.kind != theirs.kind || ours.children.len() != theirs.children.len() {
        return with_words_of(ours, theirs);
    }
    let children = iter::zip(&ours.children, &theirs.children).map(|(ours, theirs)| inner(ours, theirs));
    Some(Block {
        text: blend(&ours.text, &ours.text, &theirs.text),
        ..ours.with_children(children.collect::<Option<_>>()?)
    })
}

/// `text` has a line for each row, with a bar between two cells.
fn table_with(ours: &Block, mut table: Block, text: &Text) -> Option<Block> {
    let (plain, runs, mut at) = (text.to_string(), Runs::of(text), 0);
    let mut cells = plain.split(['\n', '|']).map(|cell| {
        let start = at + cell.len() - cell.trim_start().len();
        at += cell.len() + 1;
        runs.slice(&(start..start + cell.trim().len()))
    });
    table.children = ours.children.clone();
    for cell in table.children.iter_mut().flat_map(|row| &mut row.children) {
        match (&mut cell.children[..], cells.next()?) {
            ([], text) if text.is_empty() => {}
            ([], text) => cell.children.push(Block::new(BlockKind::Paragraph, text)),
            ([_], text) if text.is_empty() => cell.children.clear(),
            ([only], text) => only.text = blend(&only.text, &only.text, &text),
            _ => return None,
        }
    }
    cells.next().is_none().then_some(table)
}
