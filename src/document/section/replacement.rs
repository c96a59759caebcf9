//! The new text of an edit, both as it was typed and as blocks.

use crate::document::markdown::{Resolved, parse, view};
use crate::document::tree::{Block, BlockKind, Text};

#[derive(Clone, Copy)]
pub struct Replacement<'a> {
    pub typed: &'a str,
    pub blocks: &'a [Block],
}

impl Replacement<'_> {
    pub fn has_media(&self) -> bool {
        Block::walk_all(self.blocks).any(|block| block.kind.media().is_some())
    }

    /// Reads Markdown that holds the typed text. Its local images are those that the blocks already know.
    pub fn read(&self, markdown: &str) -> Option<Vec<Block>> {
        let mut document = parse(markdown).ok()?;
        document.resolve(&mut |reference| {
            let mut media = Block::walk_all(self.blocks).filter_map(|block| block.kind.media());
            let known = media.find(|media| media.path.as_ref() == Some(&reference.target));
            known.and_then(|media| media.digest).map_or(Resolved::Missing, Resolved::Bytes)
        });
        Some(view::of(&document.blocks))
    }

    /// One line of Markdown as the middle of a paragraph, with the spaces at its ends.
    pub fn read_as_text(&self, markdown: &str) -> Option<Text> {
        // The first comma keeps `# 1` from starting a heading, and does not keep `**` from opening. The space before
        // the second ends a bare address.
        let [block] = &self.read(&format!(",{markdown} &#44;"))?[..] else { return None };
        let words = block.text.to_string();
        let inner = words.strip_suffix(" ,").or(words.strip_suffix(','))?;
        (block.kind == BlockKind::Paragraph).then(|| block.text.slice(1..inner.len()))
    }
}
