//! A match as a run of sibling blocks, and how others take their place.

use std::mem;
use std::ops::Range;

use super::locate::{Found, Point};
use super::path::block_at;
use super::refusal::Fault;
use crate::document::markdown::view;
use crate::document::merge::take_over;
use crate::document::tree::{Block, BlockKind, Text};

/// Puts `content` in the place of some siblings, and keeps those of them that it repeats or only edits.
pub fn splice(siblings: &mut Vec<Block>, range: Range<usize>, mut content: Vec<Block>) {
    let follows_a_number =
        matches!(siblings[..range.start].last(), Some(Block { kind: BlockKind::Numbered(_), .. }));
    if let Some(Block { kind: BlockKind::Numbered(number), .. }) = content.first_mut() {
        number.take_if(|_| follows_a_number);
    }
    let content = take_over(&siblings[range.clone()], content);
    siblings.splice(range, content);
}

/// A match as a run of siblings, and where it starts in the text of the first and ends in that of the last.
pub struct Span {
    pub parent: Vec<usize>,
    pub first: usize,
    pub last: usize,
    from: Option<usize>,
    to: Option<usize>,
}

impl Span {
    pub fn of(view: &[Block], Found { start, end, .. }: &Found) -> Result<Span, Fault> {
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
        // A range that starts or ends in a caption takes in its image.
        let offset =
            |point: &Point| if block_at(view, &point.path)?.kind.has_text() { point.offset } else { None };
        Ok(Span {
            parent: start.path[..level].to_vec(),
            first: start.path[level],
            last: end.path[level],
            from: offset(start),
            to: if is_deeper { None } else { offset(end) },
        })
    }

    /// Just the block at one end of a match, which is all that an insertion needs.
    pub fn at(point: &Point) -> Option<Span> {
        let (&index, parent) = point.path.split_last()?;
        Some(Span { parent: parent.to_vec(), first: index, last: index, from: None, to: None })
    }

    /// The older kind of quote holds no blocks, so new ones go beside it.
    pub fn with_room(self, view: &[Block]) -> Span {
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
    pub fn replace(&self, siblings: &mut Vec<Block>, mut content: Vec<Block>) {
        let (Some(first), Some(last)) = (siblings.get(self.first), siblings.get(self.last)) else { return };
        let is_paragraph = |block: &Block| block.kind == BlockKind::Paragraph;
        let is_code = |block: &Block| block.kind.is_fenced();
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
        |block: &Block| end.offset.is_none_or(|to| to >= block.text.len() && block.children.is_empty());
    (level + 1..end.path.len()).all(is_last) && block_at(view, &end.path).is_some_and(is_spent)
}
