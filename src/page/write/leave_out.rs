//! Finding the one block that the service refuses, so that the rest of a page can arrive without it.

use super::fallback::is_about_content;
use super::mentions::REFUSALS_OF_MENTIONS;
use super::steps::{Step, never_empty};
use super::tree::{by_id, id_of, place_for, positions};
use crate::document::{self, Block, BlockKind, Text};
use crate::error::Error;

/// With more refusals than this, the fault is hardly in the blocks, and each one costs calls to find.
pub const MAX_LEFT_OUT: usize = 8;

pub enum Narrowed<'a> {
    To(&'a Block),
    Into(Vec<Step>),
}

impl Step {
    fn blocks(&self) -> &[Block] {
        match self {
            Step::Update(blocks) | Step::Bind(blocks) | Step::Insert { blocks, .. } => blocks,
            _ => &[],
        }
    }

    /// Whether one of its blocks may be what the service refused.
    pub fn may_be_refused_in_part(&self, code: i64) -> bool {
        let has_mention = || Block::walk_all(self.blocks()).any(|block| block.mentions().next().is_some());
        !self.blocks().is_empty()
            && (is_about_content(code) || REFUSALS_OF_MENTIONS.contains(&code) && has_mention())
    }

    /// Smaller requests to try in its place, or else the one block that it holds. A table counts as one.
    pub fn narrowed(&self) -> Narrowed<'_> {
        let holding = |blocks: &[Block]| match self {
            Step::Insert { parent, .. } => Step::Insert { parent: parent.clone(), blocks: blocks.to_vec() },
            Step::Bind(_) => Step::Bind(blocks.to_vec()),
            _ => Step::Update(blocks.to_vec()),
        };
        match self.blocks() {
            [only] if matches!(only.kind, BlockKind::Table { .. }) || only.children.iter().all(is_bare) => {
                Narrowed::To(only)
            }
            [only] => Narrowed::Into(vec![holding(&[never_empty(only.with_children(Vec::new()))])]),
            several => {
                Narrowed::Into(several.chunks(several.len().div_ceil(2).max(1)).map(holding).collect())
            }
        }
    }
}

fn is_bare(block: &Block) -> bool {
    block.is_blank() && block.children.is_empty()
}

/// Makes `target` ask for no change to `refused`, and for the deletion of nothing that it was to replace.
pub fn leave_out(refused: &Block, present: &Block, target: &mut Block) {
    let present = by_id(present);
    let is_empty_media = |block: &Block| block.kind.media().is_some_and(|media| media.token.is_none());
    let is_new = present.get(id_of(refused)).is_none_or(|was| is_empty_media(was));
    let is_refused = |block: &Block| {
        block.id == refused.id
            || block.kind == BlockKind::Frame && block.children.iter().any(|it| it.id == refused.id)
    };
    target.walk_mut(&mut |block| {
        let mut replaced: &[Block] = &[];
        if is_new && let Some(at) = block.children.iter().position(is_refused) {
            if let Some(was) = present.get(id_of(block)) {
                let staying = positions(&block.children);
                let rest =
                    &was.children[place_for(id_of(&block.children[at]), &block.children, &was.children)..];
                let goes = |old: &&Block| !staying.contains_key(id_of(old)) || is_refused(old);
                replaced = &rest[..rest.iter().take_while(goes).count()];
            }
            block.children.retain(|child| !is_refused(child));
            if block.children.is_empty() && block.kind.needs_a_blank() {
                let id = Some(format!("{}_in_place", id_of(refused)));
                block.children.push(Block { id, ..Block::new(BlockKind::Paragraph, Text::default()) });
            }
        }
        let Some(was) = present.get(id_of(block)) else { return };
        let gives_words = is_new && block.text.len() < was.text.len() && document::share_words(was, refused);
        if block.id == refused.id || gives_words {
            *block = Block { source: None, ..was.with_children(std::mem::take(&mut block.children)) };
        }
        if is_new && !matches!(block.kind, BlockKind::Table { .. }) {
            let replaced = positions(replaced);
            let is_replaced =
                |old: &Block| replaced.contains_key(id_of(old)) || document::share_words(old, refused);
            for old in was.children.iter().filter(|old| !is_refused(old) && is_replaced(old)) {
                if block.children.iter().all(|child| child.id != old.id) {
                    block.children.insert(place_for(id_of(old), &was.children, &block.children), old.clone());
                }
            }
        }
    });
}

/// `error` as that of one block. `place` is its line, if it has one.
pub fn name_the_part(error: Error, refused: &Block, place: &str) -> Error {
    let mentions: Vec<&str> = refused.walk().flat_map(Block::mentions).map(|run| run.text.as_str()).collect();
    let part = format!("{place}the service refused {:?}", refused.excerpt());
    if error.code.is_some_and(|code| REFUSALS_OF_MENTIONS.contains(&code)) && !mentions.is_empty() {
        return error.during(format_args!("{part}, which mentions {}", mentions.join(", "))).with_hint(
            "the person may have left, or this identity may not read the document; take the mention out of that block. The rest of the page was written",
        );
    }
    error.during(part).with_hint("change or remove that part. The rest of the page was written")
}
