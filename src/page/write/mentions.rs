//! Finding the mention that the service refuses, so that its block can arrive with that one as text.

use std::collections::HashMap;

use super::tree::{by_id, id_of};
use crate::document::{Block, Run, Text};
use crate::error::Error;

/// No right to a document that is mentioned, or the person has left; and no such document.
pub const REFUSALS_OF_MENTIONS: [i64; 2] = [1_770_032, 1_770_038];

/// A block that was refused for a mention. The refusal does not say for which, so each is tried, and then all.
pub struct Suspects {
    /// As it was first sent.
    pub block: Block,
    /// The words of its mentions. One that the document already has is not among them, since it would be destroyed.
    names: Vec<String>,
    tries: usize,
    /// What to report if the last try succeeds.
    pub report: Option<Error>,
}

impl Suspects {
    pub fn new(refused: &Block, present: &Block) -> Suspects {
        let mut names = Vec::new();
        let there = by_id(present).get(id_of(refused)).map_or(Vec::new(), |it| it.mentions().collect());
        for Run { text, .. } in refused.walk().flat_map(Block::mentions) {
            if !names.contains(text) && there.iter().all(|run| run.text != *text) {
                names.push(text.clone());
            }
        }
        Suspects { block: refused.clone(), names, tries: 0, report: None }
    }

    /// Makes the next of them text in `target`. False if nothing is left to try.
    pub fn try_next(&mut self, refusal: &Error, target: &mut Block) -> bool {
        self.report = None;
        let as_text = match self.names.get(self.tries..=self.tries) {
            Some(one) => one,
            None if self.tries == self.names.len() && self.tries > 1 => &self.names,
            None => return false,
        };
        self.tries += 1;
        let sent: HashMap<&str, &Block> = by_id(&self.block);
        target.walk_mut(&mut |block| {
            let Some(sent) = sent.get(id_of(block)) else { return };
            block.text = Text::default();
            for mut run in sent.text.runs.iter().cloned() {
                if as_text.contains(&run.text) {
                    run.unsaid.element = None;
                }
                block.text.push(run);
            }
        });
        let (names, excerpt) = (as_text.join(", "), self.block.excerpt());
        let part = format!("the service refused to mention {names}, which is only text in {excerpt:?}");
        self.report = Some(refusal.clone().during(part));
        true
    }
}
