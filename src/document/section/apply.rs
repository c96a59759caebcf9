//! The seven modes, as changes to the view.

use super::locate::{Found, Locator};
use super::path::{block_at, children_at};
use super::phrase::{self, Rewritten};
use super::refusal::Fault;
use super::replacement::Replacement;
use super::retype;
use super::rows::{self, Rows};
use super::span::{Span, splice};
use crate::document::edit::{Edit, Mode};
use crate::document::markdown::view;
use crate::document::merge::take_over;
use crate::document::tree::{Block, BlockKind, Text};

pub fn to_whole(view: &[Block], mode: Mode, replacement: Replacement) -> Result<Vec<Block>, Fault> {
    if mode == Mode::Overwrite {
        return Ok(take_over(view, replacement.blocks.to_vec()));
    }
    let mut wanted = view.to_vec();
    insert(&mut wanted, view.len(), replacement)?;
    Ok(wanted)
}

/// A failure comes with the match at fault.
pub fn to_matches<'a>(
    locator: &Locator<'a>,
    edit: &Edit,
    replacement: Replacement,
    found: &'a [Found],
) -> Result<Vec<Block>, (Fault, &'a Found)> {
    let rows_of = |found| Rows::of(locator, found, edit.mode, replacement.typed);
    let mut wanted = locator.view.to_vec();
    let needs_retyping =
        |found| rows_of(found).is_none() && retype::is_needed(locator, found, replacement.typed);
    if !edit.mode.inserts()
        && found.iter().any(needs_retyping)
        && let Some((old, new)) = retype::replace(locator, found, replacement)
    {
        splice(&mut wanted, old, new);
        return Ok(wanted);
    }
    let mut rest = found;
    // From the last to the first, so that no edit moves the place of one still to come.
    while let Some(last) = rest.last() {
        let table = rows_of(last).map(|rows| rows.path);
        let goes_along = |other: &&'a Found| {
            let shares_text =
                last.is_in_one_text() && other.is_in_one_text() && other.start.path == last.start.path;
            rows_of(other).map(|rows| rows.path) == table && (table.is_some() || shares_text)
        };
        let group;
        (rest, group) = rest.split_at(rest.len() - rest.iter().rev().take_while(goes_along).count().max(1));
        let outcome = match table.and_then(<[_]>::split_last) {
            Some((_, parent)) => children_at(&mut wanted, parent).map_or(Ok(()), |siblings| {
                let matches = Vec::from_iter(group.iter().filter_map(rows_of));
                Rows::edit(&matches, locator, edit.mode, replacement, siblings)
            }),
            None if edit.mode.inserts() => insert_beside(locator, last, edit.mode, replacement, &mut wanted),
            None => replace(locator, group, edit.keep_heading, replacement, &mut wanted),
        };
        outcome.map_err(|fault| (fault, &group[0]))?;
    }
    Ok(wanted)
}

fn insert_beside(
    locator: &Locator,
    found: &Found,
    mode: Mode,
    mut replacement: Replacement,
    wanted: &mut Vec<Block>,
) -> Result<(), Fault> {
    let point = if mode == Mode::InsertBefore { &found.start } else { &found.end };
    let span = match Span::of(locator.view, found) {
        Err(fault) if locator.is_whole_lines(found) => Span::at(point).ok_or(fault)?,
        span => span?,
    };
    let span = span.with_room(locator.view);
    let parent = block_at(locator.view, &span.parent).map(|parent| &parent.kind);
    match (parent, replacement.blocks) {
        (Some(BlockKind::Table { .. } | BlockKind::Row), _) => return Err(Fault::CrossesEdge("table")),
        // Both were typed with the `>` of the quote that they are in.
        (
            Some(BlockKind::Quote | BlockKind::Callout(_)),
            [Block { kind: BlockKind::Quote, children, .. }],
        ) if locator.markdown[found.bytes.clone()].starts_with('>') => {
            replacement.blocks = children;
        }
        _ => {}
    }
    let Some(siblings) = children_at(wanted, &span.parent) else { return Ok(()) };
    insert(siblings, if mode == Mode::InsertBefore { span.first } else { span.last + 1 }, replacement)?;
    check_fit(locator.view, &span.parent, replacement.blocks, siblings)
}

/// Rows that would follow a table become its last.
fn insert(siblings: &mut Vec<Block>, at: usize, replacement: Replacement) -> Result<(), Fault> {
    match siblings[..at].last_mut() {
        Some(table @ Block { kind: BlockKind::Table { .. }, .. }) if rows::are_rows(replacement.typed) => {
            rows::add(table, table.children.len(), replacement)
        }
        _ => {
            splice(siblings, at..at, replacement.blocks.to_vec());
            Ok(())
        }
    }
}

/// The `group` is one match, or several in the words of one block.
fn replace(
    locator: &Locator,
    group: &[Found],
    keeps_heading: bool,
    replacement: Replacement,
    wanted: &mut Vec<Block>,
) -> Result<(), Fault> {
    let span = Span::of(locator.view, &group[0])?;
    let is_in_cell =
        block_at(locator.view, &span.parent).is_some_and(|parent| parent.kind == BlockKind::Cell);
    if is_in_cell && rows::are_rows(replacement.typed) {
        return Err(Fault::RowInCell);
    }
    let Some(siblings) = children_at(wanted, &span.parent) else { return Ok(()) };
    let block = &mut siblings[span.first];
    if keeps_heading {
        let repeats =
            |first: &Block| first.kind == block.kind && first.text.to_string() == block.text.to_string();
        let body = &replacement.blocks[usize::from(replacement.blocks.first().is_some_and(repeats))..];
        splice(siblings, span.first + 1..span.last + 1, body.to_vec());
    } else if let BlockKind::Image(image) = &mut block.kind
        && group[0].is_in_one_text()
    {
        image.label =
            phrase::in_caption(&image.label, group, replacement).ok_or(Fault::DoesNotFit("caption"))?;
    } else {
        match phrase::replace(locator, block, group, replacement) {
            Some(Rewritten::Text(text)) => set_text(siblings, span.first, text),
            Some(Rewritten::Blocks(blocks)) => {
                let children = block.children.clone();
                splice(siblings, span.first..span.first + 1, adopt(blocks, children));
            }
            None => {
                for found in group.iter().rev() {
                    Span::of(locator.view, found)?.replace(siblings, replacement.blocks.to_vec());
                }
            }
        }
    }
    check_fit(locator.view, &span.parent, replacement.blocks, siblings)
}

/// Fails if a container on the way to `siblings` cannot hold them.
fn check_fit(view: &[Block], parent: &[usize], content: &[Block], siblings: &[Block]) -> Result<(), Fault> {
    if content.iter().all(|block| block.kind == BlockKind::Paragraph) {
        return Ok(());
    }
    for ancestor in (1..=parent.len()).filter_map(|length| block_at(view, &parent[..length])) {
        match ancestor.kind {
            BlockKind::Cell if Block::walk_all(siblings).any(|block| block.kind == BlockKind::Row) => {
                return Err(Fault::DoesNotFit("table cell"));
            }
            BlockKind::Callout(_) if !view::fits_callout(siblings) => {
                return Err(Fault::DoesNotFit("callout"));
            }
            _ => {}
        }
    }
    Ok(())
}

/// A block that is left with nothing goes.
fn set_text(siblings: &mut Vec<Block>, index: usize, text: Text) {
    siblings[index].text = text.trimmed_end();
    if siblings[index].text.is_empty() && siblings[index].children.is_empty() {
        siblings.remove(index);
    }
}

/// Gives `children` to the last of `blocks` if that can have them, and else lets them follow.
fn adopt(mut blocks: Vec<Block>, mut children: Vec<Block>) -> Vec<Block> {
    children.iter_mut().for_each(|child| child.walk_mut(&mut forget_id));
    match blocks.last_mut() {
        Some(last) if last.kind.is_item() => last.children.append(&mut children),
        _ => blocks.append(&mut children),
    }
    blocks
}

fn forget_id(block: &mut Block) {
    block.id.take_if(|_| !matches!(block.kind, BlockKind::Other { .. }));
}
