//! The order of wiki pages. A listing closes the gap that a deleted page leaves, and the manifest opens it again.

use std::collections::{BTreeMap, HashMap};

use super::entry::Entry;
use crate::lark::Token;

/// The pages below each parent, in their order.
pub struct Order(BTreeMap<Option<Token>, Vec<Token>>);

impl Order {
    pub fn of<'a>(entries: impl Iterator<Item = &'a Entry>) -> Order {
        let mut siblings: BTreeMap<_, BTreeMap<_, _>> = BTreeMap::new();
        for entry in entries {
            if let (Some(position), Some(node)) = (entry.position, &entry.node) {
                siblings.entry(entry.parent.clone()).or_default().insert((position, node), node.clone());
            }
        }
        let mut order = BTreeMap::new();
        for (parent, pages) in siblings {
            order.insert(parent, pages.into_values().collect());
        }
        Order(order)
    }

    fn below(&self, parent: &Option<Token>) -> &[Token] {
        self.0.get(parent).map_or(&[], Vec::as_slice)
    }
}

/// Each page that only the backup still has is put back behind the one that it used to follow.
pub fn renumber(entries: &mut [Entry], before: &Order, listed: &Order) {
    let mut positions = HashMap::new();
    for (parent, present) in Order::of(entries.iter()).0 {
        let mut order = listed.below(&parent).to_vec();
        let mut next = 0;
        for node in before.below(&parent) {
            match order.iter().position(|placed| placed == node) {
                Some(at) => next = at + 1,
                None if present.contains(node) => {
                    order.insert(next, node.clone());
                    next += 1;
                }
                None => {}
            }
        }
        positions.extend(order.into_iter().zip(0..).map(|(node, at)| ((parent.clone(), node), at)));
    }
    for entry in entries {
        if let Some(node) = &entry.node {
            entry.position = positions.get(&(entry.parent.clone(), node.clone())).copied().or(entry.position);
        }
    }
}
