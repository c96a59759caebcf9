//! From a changed view back to the service's tree, keeping everything that the view leaves out.

use std::collections::HashMap;
use std::mem;

use super::base::Side;
use super::blend::blend;
use super::carry::{carry_looks, carry_words};
use super::fingerprint::same_bytes;
use crate::document::markdown::placeholder;
use crate::document::markdown::view::{self, Showing};
use crate::document::tree::{Block, BlockKind, Media, Text, Unsaid};

/// `real` as it should become, given that its view should go from `shown` to `wanted`.
pub fn lift(real: &[Block], shown: &[Block], wanted: &[Block]) -> Vec<Block> {
    let shown = Block::walk_all(shown).filter_map(|block| Some((block.id.as_deref()?, block))).collect();
    let mut lifted = Lifter { shown }.children(real, wanted, false);
    carry_words(real, &mut lifted, Side::Document);
    carry_looks(real, &mut lifted);
    lifted
}

struct Lifter<'a> {
    shown: HashMap<&'a str, &'a Block>,
}

/// The wanted children of one block of the view, taken in order.
struct Queue<'a> {
    blocks: &'a [Block],
    indexes: HashMap<&'a str, usize>,
    next: usize,
    in_cell: bool,
}

impl<'a> Queue<'a> {
    fn find(&self, real: &Block) -> Option<usize> {
        let around =
            if real.kind == BlockKind::QuoteLine && !self.in_cell { view::id_around(real) } else { None };
        let index = self.indexes.get(around.as_deref().or(real.id.as_deref())?)?;
        Some(*index).filter(|&index| index >= self.next)
    }

    /// The blocks up to `index`. The service cannot move a block, so each that is passed over is made anew.
    fn pass_to(&mut self, index: usize) -> impl Iterator<Item = Block> + use<'a> {
        self.blocks[mem::replace(&mut self.next, index)..index].iter().map(fresh)
    }
}

impl Lifter<'_> {
    fn children(&self, real: &[Block], wanted: &[Block], in_cell: bool) -> Vec<Block> {
        let indexes =
            wanted.iter().enumerate().filter_map(|(index, block)| Some((block.id.as_deref()?, index)));
        let mut queue = Queue { blocks: wanted, indexes: indexes.collect(), next: 0, in_cell };
        let mut placed = self.place(real, &mut queue);
        placed.extend(queue.pass_to(wanted.len()));
        placed
    }

    fn place(&self, real: &[Block], queue: &mut Queue) -> Vec<Block> {
        let mut placed = Vec::with_capacity(real.len());
        let mut follows_deletion = false;
        for block in real {
            let showing = view::showing(block, queue.in_cell);
            if matches!(showing, Showing::Hidden | Showing::Wrapper) {
                if let Some(first) = block.walk().find_map(|inner| queue.find(inner)) {
                    placed.extend(queue.pass_to(first));
                }
                let children = self.place(&block.children, queue);
                // A blank line goes with the block that it spaced.
                let is_wanted = !children.is_empty()
                    || showing == Showing::Hidden && !follows_deletion
                    || matches!(block.kind, BlockKind::SubPages(_));
                placed.extend(is_wanted.then(|| block.with_children(children)));
                continue;
            }
            let index = queue.find(block);
            follows_deletion = index.is_none();
            let Some(index) = index else { continue };
            placed.extend(queue.pass_to(index));
            queue.next += 1;
            let wanted = &queue.blocks[index];
            placed.push(match showing {
                // Shown as a quote for what it held, it would now be shown as a callout again.
                Showing::Whole
                    if matches!((&block.kind, &wanted.kind), (BlockKind::Callout(_), BlockKind::Quote))
                        && view::fits_callout(&wanted.children) =>
                {
                    fresh(wanted)
                }
                _ if block.kind == BlockKind::Diagram && wanted.text != view::text(block, queue.in_cell) => {
                    fresh(wanted)
                }
                Showing::Whole => self.updated(block, wanted, self.inside(block, wanted), false),
                _ if block.kind != BlockKind::QuoteLine || queue.in_cell => {
                    self.updated(block, wanted, self.place(&block.children, queue), queue.in_cell)
                }
                _ => match &wanted.children[..] {
                    [] if block.text.is_blank() => block.with_children(self.place(&block.children, queue)),
                    [only] if only.id == block.id => {
                        self.updated(block, only, self.place(&block.children, queue), false)
                    }
                    _ => fresh(wanted),
                },
            });
        }
        placed
    }

    fn inside(&self, real: &Block, wanted: &Block) -> Vec<Block> {
        if matches!(real.kind, BlockKind::Table { .. }) {
            let cells: HashMap<_, _> =
                real.children.iter().filter_map(|cell| Some((cell.id.as_deref()?, cell))).collect();
            let cell = |wanted: &Block| match wanted.id.as_deref().and_then(|id| cells.get(id)) {
                Some(real) => real.with_children(self.inside(real, wanted)),
                None => fresh(wanted),
            };
            return wanted.children.iter().flat_map(|row| &row.children).map(cell).collect();
        }
        let mut children = self.children(&real.children, &wanted.children, real.kind == BlockKind::Cell);
        if real.kind.is_item() || real.children.is_empty() {
            return children;
        }
        // A container must hold something, so an empty one holds a blank paragraph, which is the first to be used.
        match (&real.children[..], &mut children[..]) {
            ([first, ..], []) if first.kind == BlockKind::Paragraph => {
                children.push(Block { text: Text::default(), ..first.with_children(Vec::new()) });
            }
            (_, []) => children.push(Block::default()),
            ([only], [blank, next, ..]) if only.is_blank() && only.children.is_empty() => {
                if next.kind == BlockKind::Paragraph {
                    (blank.text, blank.source) = (mem::take(&mut next.text), next.source.take());
                }
                children.remove(usize::from(children[1].kind == BlockKind::Paragraph));
            }
            _ => {}
        }
        children
    }

    fn updated(&self, real: &Block, wanted: &Block, children: Vec<Block>, in_cell: bool) -> Block {
        let mut block = real.with_children(children);
        let Some(shown) = real.id.as_deref().and_then(|id| self.shown.get(id)) else { return block };
        if wanted.text != shown.text {
            let own = view::text(real, in_cell);
            // In a cell, the view puts a list's marker before the text.
            let marker = shown.text.slice(0..shown.text.len() - own.len()).to_string();
            let skipped = if wanted.text.to_string().starts_with(&marker) { marker.len() } else { 0 };
            block.text = blend(&real.text, &own, &wanted.text.slice(skipped..usize::MAX));
        }
        if wanted.kind != shown.kind {
            block.kind = match (&real.kind, &wanted.kind) {
                (BlockKind::Image(theirs), BlockKind::Image(ours)) if same_bytes(ours, theirs) => {
                    let resized = if ours.width.or(ours.height).is_some() { ours } else { theirs };
                    BlockKind::Image(Media {
                        label: ours.label.clone(),
                        width: resized.width,
                        height: resized.height,
                        ..theirs.clone()
                    })
                }
                (BlockKind::Attachment(theirs), BlockKind::Attachment(ours))
                    if ours.token == theirs.token && ours.path.is_none() =>
                {
                    real.kind.clone()
                }
                (
                    BlockKind::Task { .. }
                    | BlockKind::Code(_)
                    | BlockKind::Image(_)
                    | BlockKind::Attachment(_),
                    _,
                ) => wanted.kind.clone(),
                _ => real.kind.clone(),
            };
        }
        if wanted.text != shown.text || wanted.kind != shown.kind {
            block.source = wanted.source.clone();
        }
        block
    }
}

/// A block of a view as the service can make it: no ids or anchors, no rows, and no container empty.
fn fresh(wanted: &Block) -> Block {
    let mut block = match wanted.kind {
        BlockKind::Table { .. } => {
            wanted.with_children(wanted.children.iter().flat_map(|row| &row.children).map(fresh).collect())
        }
        _ => wanted.with_children(wanted.children.iter().map(fresh).collect()),
    };
    match block.kind {
        BlockKind::Other { .. } => placeholder::make_ordinary(&mut block),
        _ if block.kind.needs_a_blank() && block.children.is_empty() => block.children.push(Block::default()),
        _ => {}
    }
    for mut run in mem::take(&mut block.text).runs {
        let element = run.unsaid.element.take().filter(|element| element.is_mention());
        run.unsaid = Unsaid { element, comments: Vec::new(), written: None, ..run.unsaid };
        block.text.push(run);
    }
    Block { id: None, comments: Vec::new(), ..block }
}
