//! The seven modes, as changes to the view.

use std::mem;

use super::locate::{Found, Locator, Point, block_at};
use super::phrase::{self, Replacement};
use super::refusal::Fault;
use crate::document::markdown::view;
use crate::document::merge::take_over;
use crate::document::text::edit::{Edit, Mode};
use crate::document::tree::{Block, BlockKind, Text};

pub fn to_whole(view: &[Block], mode: Mode, content: Vec<Block>) -> Vec<Block> {
    if mode == Mode::Overwrite {
        return take_over(view, content);
    }
    let mut wanted = view.to_vec();
    splice(&mut wanted, view.len()..view.len(), content);
    wanted
}

pub fn to_matches<'a>(
    locator: &Locator,
    edit: &Edit,
    content: &[Block],
    found: &'a [Found],
) -> Result<Vec<Block>, (Fault, &'a Found)> {
    let replacement = match edit.mode {
        Mode::DeleteRange => Replacement { typed: "", blocks: &[] },
        _ => Replacement { typed: edit.markdown.trim_end_matches(['\r', '\n']), blocks: content },
    };
    let mut wanted = locator.view.to_vec();
    let is_in_one_text = |found: &Found| found.start.path == found.end.path && found.end.offset.is_some();
    let share_a_text =
        |a: &Found, b: &Found| is_in_one_text(a) && is_in_one_text(b) && a.start.path == b.start.path;
    // From the last to the first, so that no edit moves the place of one still to come.
    for group in found.chunk_by(share_a_text).rev() {
        let first = &group[0];
        let span = Span::of(locator.view, first).map_err(|fault| (fault, first))?;
        let span = if matches!(edit.mode, Mode::InsertBefore | Mode::InsertAfter) {
            span.with_room(locator.view)
        } else {
            span
        };
        let Some(siblings) = children_at(&mut wanted, &span.parent) else { continue };
        match edit.mode {
            Mode::InsertBefore => splice(siblings, span.first..span.first, content.to_vec()),
            Mode::InsertAfter => splice(siblings, span.last + 1..span.last + 1, content.to_vec()),
            _ if edit.keep_heading => {
                let heading = &siblings[span.first];
                let repeats = |block: &Block| {
                    block.kind == heading.kind && block.text.to_string() == heading.text.to_string()
                };
                let body =
                    &replacement.blocks[usize::from(replacement.blocks.first().is_some_and(repeats))..];
                splice(siblings, span.first + 1..span.last + 1, body.to_vec());
            }
            _ => match is_in_one_text(first)
                .then(|| phrase::replace(locator, &siblings[span.first], group, replacement))
                .flatten()
            {
                Some(phrase::Replaced::Text(text)) => set_text(siblings, span.first, text),
                Some(phrase::Replaced::Blocks(blocks)) => {
                    let children = siblings[span.first].children.clone();
                    splice(siblings, span.first..span.first + 1, adopt(blocks, children));
                }
                None => {
                    for found in group.iter().rev() {
                        let span = Span::of(locator.view, found).map_err(|fault| (fault, found))?;
                        span.replace(siblings, replacement.blocks.to_vec());
                    }
                }
            },
        }
        if let Some(container) = misfit(locator.view, &span.parent, replacement.blocks, siblings) {
            return Err((Fault::DoesNotFit(container), first));
        }
    }
    Ok(wanted)
}

fn children_at<'a>(view: &'a mut Vec<Block>, path: &[usize]) -> Option<&'a mut Vec<Block>> {
    path.iter().try_fold(view, |blocks, &index| Some(&mut blocks.get_mut(index)?.children))
}

/// The container on the way to `siblings` that the service would not let hold them.
fn misfit(view: &[Block], parent: &[usize], content: &[Block], siblings: &[Block]) -> Option<&'static str> {
    if content.iter().all(|block| block.kind == BlockKind::Paragraph) {
        return None;
    }
    let mut ancestors = (1..=parent.len()).filter_map(|length| block_at(view, &parent[..length]));
    ancestors.find_map(|ancestor| match ancestor.kind {
        BlockKind::Cell if Block::walk_all(siblings).any(|block| block.kind == BlockKind::Row) => {
            Some("table cell")
        }
        BlockKind::Callout(_) if !view::fits_callout(siblings) => Some("callout"),
        _ => None,
    })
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

/// Puts `content` in the place of some siblings, and keeps those of them that it repeats or only edits.
fn splice(siblings: &mut Vec<Block>, range: std::ops::Range<usize>, mut content: Vec<Block>) {
    let follows_a_number =
        matches!(siblings[..range.start].last(), Some(Block { kind: BlockKind::Numbered(_), .. }));
    if let Some(Block { kind: BlockKind::Numbered(number), .. }) = content.first_mut() {
        number.take_if(|_| follows_a_number);
    }
    let content = take_over(&siblings[range.clone()], content);
    siblings.splice(range, content);
}

/// A match as a run of siblings, and where it starts in the text of the first and ends in that of the last.
struct Span {
    parent: Vec<usize>,
    first: usize,
    last: usize,
    from: Option<usize>,
    to: Option<usize>,
}

impl Span {
    fn of(view: &[Block], Found { start, end, .. }: &Found) -> Result<Span, Fault> {
        let shared = start.path.iter().zip(&end.path).take_while(|(a, b)| a == b).count();
        let level = shared.min(start.path.len() - 1).min(end.path.len() - 1);
        let crossing = |path: &[usize]| {
            let kinds: Vec<_> = (level + 1..=path.len())
                .filter_map(|length| block_at(view, &path[..length]))
                .map(|block| &block.kind)
                .collect();
            Fault::CrossesEdge(match kinds.first() {
                Some(BlockKind::Row | BlockKind::Cell) => "table cell",
                _ if kinds.iter().any(|kind| matches!(kind, BlockKind::Table { .. })) => "table",
                Some(BlockKind::Quote) => "quote",
                Some(BlockKind::Callout(_)) => "callout",
                Some(kind) if kind.is_item() => "nested list",
                _ => "block that holds others",
            })
        };
        let is_in_table = block_at(view, &start.path)
            .is_some_and(|block| matches!(block.kind, BlockKind::Row | BlockKind::Cell));
        if is_in_table || start.path.len() > level + 1 {
            return Err(crossing(&start.path));
        }
        let is_deeper = end.path.len() > level + 1;
        if is_deeper && !ends_its_ancestor(view, end, level) {
            return Err(crossing(&end.path));
        }
        Ok(Span {
            parent: start.path[..level].to_vec(),
            first: start.path[level],
            last: end.path[level],
            from: start.offset,
            to: end.offset.filter(|_| !is_deeper),
        })
    }

    /// The older kind of quote holds no blocks, so new ones go beside it.
    fn with_room(self, view: &[Block]) -> Span {
        let is_line =
            block_at(view, &self.parent).and_then(|parent| parent.id.as_deref()).is_some_and(view::is_around);
        match self.parent.split_last() {
            Some((&index, parent)) if is_line => {
                Span { parent: parent.to_vec(), first: index, last: index, ..self }
            }
            _ => self,
        }
    }

    /// Trims the two ends, and replaces what lies between. Paragraphs at the content's ends join the text that stays.
    fn replace(&self, siblings: &mut Vec<Block>, mut content: Vec<Block>) {
        let (Some(first), Some(last)) = (siblings.get(self.first), siblings.get(self.last)) else { return };
        let is_paragraph = |block: &Block| block.kind == BlockKind::Paragraph;
        let is_code = |block: &Block| matches!(block.kind, BlockKind::Code(_));
        let mut head = self.from.map(|from| first.text.slice(0..from));
        if let Some(head) = &mut head
            && !(is_code(first) || head.is_empty() && is_paragraph(first))
            && content.first().is_some_and(is_paragraph)
        {
            head.append(content.remove(0).text);
        }
        let head = head.map(Text::trimmed_end).filter(|head| !head.is_empty());
        let head = head.map(|text| Block { text, ..first.with_children(Vec::new()) });
        let mut tail = self.to.map(|to| Block { text: last.text.slice(to..usize::MAX), ..last.clone() });
        if let Some(tail) = &mut tail {
            if self.first == self.last
                && !is_code(last)
                && let Some(joined) = content.last_mut().filter(|block| is_paragraph(block))
            {
                joined.text.append(mem::take(&mut tail.text));
            }
            let words = tail.text.to_string();
            let space = if is_code(last) {
                words.len() - words.trim_start_matches('\n').len()
            } else {
                words.len() - words.trim_start().len()
            };
            tail.text = tail.text.slice(space..usize::MAX);
        }
        let mut tail = tail.filter(|tail| !(tail.text.is_empty() && tail.children.is_empty()));
        let mut range = self.first..self.last + 1;
        if let Some(mut head) = head {
            // One block cannot stay at both ends: its children stay with it, and the rest of its text is a new one.
            if let Some(mut rest) = tail.take_if(|_| self.first == self.last) {
                head.children = mem::take(&mut rest.children);
                content.extend((!rest.text.is_empty()).then_some(Block { id: None, ..rest }));
            }
            siblings[range.start] = head;
            range.start += 1;
        }
        if let Some(tail) = tail {
            range.end -= 1;
            siblings[range.end] = tail;
        }
        splice(siblings, range, content);
    }
}

/// Whether nothing follows the point inside its ancestor at `level`. A table's last cell is not the table's end.
fn ends_its_ancestor(view: &[Block], end: &Point, level: usize) -> bool {
    let is_last = |length: usize| {
        let parent = block_at(view, &end.path[..length]);
        parent.is_some_and(|parent| {
            !matches!(parent.kind, BlockKind::Table { .. }) && end.path[length] + 1 == parent.children.len()
        })
    };
    let is_spent =
        |block: &Block| end.offset.is_none_or(|to| to == block.text.len() && block.children.is_empty());
    (level + 1..end.path.len()).all(is_last) && block_at(view, &end.path).is_some_and(is_spent)
}
