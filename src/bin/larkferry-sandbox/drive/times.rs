//! The ways in which one change may move the times of other nodes.

use super::{Drive, Id, NodeKind};

/// How late the folders above a new node's own folder change: the nearest, and all the others.
const NEAREST_DELAY_MS: i64 = 20_000;
const FARTHER_DELAY_MS: i64 = 120_000;

impl Drive {
    pub(super) fn bump_moved(&mut self, id: Id, time: i64) {
        if self.moves_bump_time {
            self[id].modified_ms = time;
        }
    }

    pub(super) fn bump_parent(&mut self, id: Id, time: i64) {
        if self.children_bump_folder
            && let Some(parent) = self[id].parent.filter(|&parent| self[parent].kind == NodeKind::Folder)
        {
            self[parent].modified_ms = time;
        }
    }

    pub(super) fn bump_ancestors_later(&mut self, id: Id, time: i64) {
        if !self.ancestors_bump_late {
            return;
        }
        let folders: Vec<_> =
            self.lineage(id).skip(2).filter(|&id| self[id].kind == NodeKind::Folder).collect();
        for (distance, folder) in folders.into_iter().enumerate() {
            let delay = if distance == 0 { NEAREST_DELAY_MS } else { FARTHER_DELAY_MS };
            self.late_bumps.insert((time + delay, folder));
        }
    }

    pub fn bump_due_ancestors(&mut self, now: i64) {
        while let Some(&(due, folder)) = self.late_bumps.first().filter(|&&(due, _)| due <= now) {
            self.late_bumps.pop_first();
            self[folder].modified_ms = self[folder].modified_ms.max(due);
        }
    }
}
