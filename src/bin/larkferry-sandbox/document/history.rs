//! The revisions of one document.

use std::collections::HashMap;

use serde_json::Value;

use super::block::Block;

/// The root block at each revision. Its id is the document's token, and its text the title.
pub struct History {
    earlier: Vec<Block>,
    pub latest: Block,
    /// How many versions its node had when they last agreed. A control route may have added one since.
    pub(super) versions_seen: usize,
    /// What each edit answered, by its `client_token`.
    pub replies: HashMap<String, Value>,
}

impl History {
    pub fn new(root: Block, versions_seen: usize) -> History {
        History { earlier: Vec::new(), latest: root, versions_seen, replies: HashMap::new() }
    }

    /// Revisions count from 1.
    pub fn revision(&self) -> usize {
        self.earlier.len() + 1
    }

    pub fn at(&self, revision: usize) -> Option<&Block> {
        if revision == self.revision() {
            Some(&self.latest)
        } else {
            self.earlier.get(revision.checked_sub(1)?)
        }
    }

    pub fn push(&mut self, root: Block) {
        self.earlier.push(std::mem::replace(&mut self.latest, root));
    }

    /// Adds a revision in which no block differs.
    pub fn skip_a_revision(&mut self) {
        self.push(self.latest.clone());
    }
}
