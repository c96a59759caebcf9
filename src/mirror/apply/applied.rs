//! What a part of the apply stage did.

use crate::mirror::report::item::Item;

#[derive(Default)]
pub struct Applied {
    pub items: Vec<Item>,
    pub not_attempted: usize,
    /// For a preview: what the steps would spend.
    pub estimated_calls: u64,
    pub conflicts: usize,
    /// Whether something went wrong that makes it unsafe to delete.
    pub withholds_deletions: bool,
}

impl Applied {
    pub fn add(&mut self, mut other: Applied) {
        if self.items.is_empty() {
            std::mem::swap(&mut self.items, &mut other.items);
        }
        self.items.append(&mut other.items);
        self.not_attempted += other.not_attempted;
        self.estimated_calls += other.estimated_calls;
        self.conflicts += other.conflicts;
        self.withholds_deletions |= other.withholds_deletions;
    }
}
