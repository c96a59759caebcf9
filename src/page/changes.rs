//! Counts the blocks by which one Markdown file differs from another. Unlike a document's, they have no ids.

use imara_diff::{Algorithm, Diff, InternedInput};

use super::write::plan::{Counts, is_counted};
use crate::document::{Block, Document};

pub fn between(old: &Document, new: &Document) -> Counts {
    let blocks =
        |document: &Document| document.walk().filter(|it| is_counted(it)).map(summary).collect::<Vec<_>>();
    let (before, after) = (blocks(old), blocks(new));
    let mut input = InternedInput::default();
    input.update_before(before.iter().map(String::as_str));
    input.update_after(after.iter().map(String::as_str));
    let retitled = Counts { changed: usize::from(old.title != new.title), ..Counts::default() };
    Diff::compute(Algorithm::Myers, &input).hunks().fold(retitled, |counts, hunk| {
        let changed = hunk.before.len().min(hunk.after.len());
        counts.plus(Counts {
            added: hunk.after.len() - changed,
            changed,
            removed: hunk.before.len() - changed,
        })
    })
}

fn summary(block: &Block) -> String {
    let media =
        block.kind.media().map(|media| [media.label.as_str(), media.path.as_deref().unwrap_or_default()]);
    block.to_json().to_string() + &media.unwrap_or_default().join("\0")
}
