//! Builds a tree from nodes that come in any order.

use crate::mirror::model::snapshot::Tree;
use crate::rel_path::RelPath;

const LEAST_BATCH: usize = 4096;

/// Inserting nodes one by one leaves a B-tree half empty, and collecting them all first holds each one twice. So
/// they are merged in batches, which grow with the tree to keep the work linear.
pub struct TreeBuilder<T> {
    tree: Tree<T>,
    batch: Vec<(RelPath, T)>,
}

impl<T> Default for TreeBuilder<T> {
    fn default() -> TreeBuilder<T> {
        TreeBuilder { tree: Tree::new(), batch: Vec::new() }
    }
}

impl<T> TreeBuilder<T> {
    pub fn add(&mut self, path: RelPath, node: T) {
        self.batch.push((path, node));
        if self.batch.len() >= LEAST_BATCH.max(self.tree.len() / 4) {
            self.merge();
        }
    }

    pub fn count(&self) -> usize {
        self.tree.len() + self.batch.len()
    }

    pub fn finish(mut self) -> Tree<T> {
        self.merge();
        self.tree
    }

    fn merge(&mut self) {
        self.tree.append(&mut std::mem::take(&mut self.batch).into_iter().collect());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_node_of_every_batch_is_kept() {
        let nodes = || (0..3 * LEAST_BATCH + 1).map(|n| (RelPath::parse(&format!("f{n}")).unwrap(), n));
        let mut builder = TreeBuilder::default();
        nodes().for_each(|(path, node)| builder.add(path, node));
        assert_eq!(builder.count(), nodes().count());
        assert_eq!(builder.finish(), nodes().collect());
    }
}
