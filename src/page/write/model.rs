//! The writer's picture of a document while it edits it.

use std::collections::HashMap;

use super::outcome::NewIds;
use super::plan::{WantedDocument, number_new_blocks, numbered};
use super::steps::Step;
use super::tree::{by_id, children, id_of, positions, rooted};
use crate::document::{Block, BlockKind};
use crate::lark::blocks::Revision;
use crate::page::snapshot::Snapshot;
use crate::state::pages::Effect;

pub struct Model {
    /// What we read, with our own edits and nobody else's. Steps are planned from it, so none undoes a colleague's.
    pub expected: Block,
    /// What the service holds at `revision`, which gives the positions.
    pub latest: Block,
    pub revision: Revision,
    pub target: Block,
}

impl Model {
    pub fn new(snapshot: &Snapshot, target: &WantedDocument) -> Model {
        let read = rooted(snapshot.tree.clone());
        Model {
            expected: read.clone(),
            latest: read,
            revision: snapshot.revision,
            target: numbered(&snapshot.tree, snapshot.revision, target),
        }
    }

    /// For a step that made the next revision. `stored` are the blocks in its reply.
    pub fn advance(&mut self, step: &mut Step, effect: &Effect, ids: &NewIds, stored: &[Block]) {
        step.take_up(ids, &stored.iter().map(|block| (id_of(block), block)).collect(), &mut self.target);
        self.expect(step, effect).apply(&mut self.latest, &self.target);
        self.revision += 1;
    }

    /// For a step that `latest` already shows. False if a colleague's change made it land in the wrong place.
    /// Nothing moves a block, so the target then gets new ones, and these go with the deletions.
    pub fn recognise(&mut self, step: &mut Step, effect: &Effect, ids: &NewIds) -> bool {
        step.take_up(ids, &by_id(&self.latest), &mut self.target);
        if !self.expect(step, effect).is_misplaced(&self.latest, &self.target) {
            return true;
        }
        let misplaced = positions(step.addition().map_or(&[], |(_, blocks)| blocks));
        self.target.walk_mut(&mut |block| {
            if misplaced.contains_key(id_of(block)) {
                block.walk_mut(&mut |block| block.id = None);
            }
        });
        number_new_blocks(&mut self.target, self.revision);
        false
    }

    /// Returns as much of the step as its request did.
    fn expect(&mut self, step: &Step, effect: &Effect) -> Step {
        let done = match effect {
            Effect::Delete { parent, blocks, .. } => {
                Step::Delete { parent: parent.clone(), blocks: blocks.clone() }
            }
            _ => step.clone(),
        };
        // Only the step has the new tokens.
        if let Step::Bind(_) = done {
            done.apply(&mut self.target, &Block::default());
        }
        done.apply(&mut self.expected, &self.target);
        done
    }

    /// A deletion takes several requests if a colleague has put something between its blocks.
    pub fn has_finished(&self, step: &Step) -> bool {
        let Step::Delete { parent, blocks } = step else { return true };
        let left = positions(children(&self.expected, parent));
        !blocks.iter().any(|id| left.contains_key(id.as_str()))
    }

    /// A new row comes with a blank paragraph in each cell, and only a listing gives their ids.
    pub fn has_unread_cells(&self) -> bool {
        self.expected.walk().any(is_unread)
    }

    /// Takes those paragraphs from `latest`, to hold the first text of their cells.
    pub fn open_cells(&mut self) {
        let latest = by_id(&self.latest);
        let mut blanks = HashMap::new();
        self.expected.walk_mut(&mut |cell| {
            let first = latest.get(id_of(cell)).and_then(|cell| cell.children.first());
            if let Some(blank) = first.filter(|first| is_unread(cell) && first.is_blank()) {
                blanks.insert(id_of(cell).to_owned(), blank.id.clone());
                cell.children.push(blank.clone());
            }
        });
        self.target.walk_mut(&mut |cell| {
            if let Some((blank, first)) = blanks.remove(id_of(cell)).zip(cell.children.first_mut())
                && first.kind == BlockKind::Paragraph
            {
                first.id = blank;
            }
        });
    }
}

fn is_unread(block: &Block) -> bool {
    block.kind == BlockKind::Cell && block.children.is_empty()
}
