//! Keeps a document's blocks and its node in step. The node holds the title, and the body as Markdown.

use std::collections::hash_map::Entry;

use super::block::{Block, Body};
use super::history::History;
use super::kind::BlockKind;
use super::text::Text;
use super::{parse, render};
use crate::drive::{Id, Node};
use crate::state::State;

impl State {
    /// Blocks are made when they are first needed, and again if the node has been given other text.
    pub fn document(&mut self, id: Id) -> &mut History {
        let node = &self.drive[id];
        let history = match self.documents.entry(id) {
            Entry::Vacant(entry) => entry.insert(History::new(root_of(node), node.versions.len())),
            Entry::Occupied(entry) => entry.into_mut(),
        };
        if history.versions_seen != node.versions.len() {
            history.push(root_of(node));
            history.versions_seen = node.versions.len();
        } else if history.latest.plain() != node.name {
            history.push(Block { body: Body::Text(Text::from_plain(&node.name)), ..history.latest.clone() });
        }
        history
    }

    /// A copy of the latest root, to change and then to `commit`.
    pub fn draft(&mut self, id: Id) -> Block {
        self.document(id).latest.clone()
    }

    /// Gives the new revision.
    pub fn commit(&mut self, id: Id, root: Block) -> usize {
        self.commit_at(id, root, self.clock.now_ms())
    }

    pub fn commit_at(&mut self, id: Id, root: Block, time: i64) -> usize {
        let (title, markdown) = (root.plain(), render::body(&root));
        let (jumps, versions) = (self.settings.revisions_jump, self.drive[id].versions.len());
        let history = self.document(id);
        if jumps {
            history.skip_a_revision();
        }
        history.push(root);
        history.versions_seen = versions + 1;
        let revision = history.revision();
        if self.drive[id].name != title {
            self.drive.set_name(id, title, time);
        }
        self.drive.write(id, markdown.into(), time);
        revision
    }

    /// Stores a root that differs only in its comment anchors.
    pub fn commit_anchors(&mut self, id: Id, root: Block) {
        let adds_revision = self.settings.comments_bump_revision;
        let history = self.document(id);
        if adds_revision {
            history.skip_a_revision();
        }
        history.latest = root;
    }
}

fn root_of(node: &Node) -> Block {
    Block {
        id: node.token.clone(),
        children: parse::blocks(&String::from_utf8_lossy(&node.content())),
        ..Block::new(BlockKind::PAGE, Body::Text(Text::from_plain(&node.name)))
    }
}
