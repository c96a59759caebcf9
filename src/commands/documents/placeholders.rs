//! Empty image and file blocks. The service takes a file only for a block that exists, so each is made empty,
//! and then filled or removed again.

use serde::Serialize;
use serde_json::{Value, json};

use super::writer::{self, Rescue};
use crate::commands::Context;
use crate::document::{Block, BlockKind};
use crate::error::Result;
use crate::lark::{Client, Token};
use crate::page::{Media, Pixels, Snapshot, WantedDocument};

/// How an image is shown. What is absent is left to the service.
#[derive(Clone, Default, Serialize)]
pub struct Look {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub width: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub height: Option<u32>,
    /// 1 is left, 2 the centre and 3 right.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub align: Option<u8>,
    #[serde(skip)]
    pub caption: String,
}

impl Look {
    pub fn alignment(name: &str) -> Option<u8> {
        (1..).zip(["left", "center", "right"]).find(|&(_, known)| known == name).map(|(number, _)| number)
    }

    /// Fills in the sides that were not asked for from the image's own, keeping its ratio.
    pub fn sized(self, own: Option<Pixels>) -> Look {
        let Some(Pixels { width, height }) = own else { return self };
        let scaled = |side: u32, asked: u32, of: u32| {
            let exact = f64::from(side) * f64::from(asked) / f64::from(of.max(1));
            (exact.round() as u32).max(1)
        };
        let (width, height) = match (self.width, self.height) {
            (Some(asked), None) => (asked, scaled(height, asked, width)),
            (None, Some(asked)) => (scaled(width, asked, height), asked),
            (asked_width, asked_height) => (asked_width.unwrap_or(width), asked_height.unwrap_or(height)),
        };
        Look { width: Some(width), height: Some(height), ..self }
    }

    /// The operation that shows an uploaded image in `block`.
    pub fn binding(&self, block: &str, image: &Token) -> Value {
        let mut operation = json!(self);
        operation["token"] = json!(image);
        if !self.caption.is_empty() {
            operation["caption"] = json!({"content": self.caption});
        }
        json!({"block_id": block, "replace_image": operation})
    }
}

/// Deletes those of the blocks that are still empty. They are found by id, since a position could by now be
/// that of a colleague's block.
pub fn remove(context: &Context, client: &Client, document: &Token, blocks: &[&str]) -> Result<()> {
    let is_leftover = |block: &Block| {
        block.id.as_deref().is_some_and(|id| blocks.contains(&id))
            && block.walk().filter_map(|inner| inner.kind.media()).all(|media| media.token.is_none())
    };
    let (now, rescue) = (Snapshot::read(client, document)?, Rescue::new(context, document));
    let written = writer::write_from(context, client, now, true, &rescue, &mut |snapshot| {
        let mut tree = snapshot.tree.clone();
        tree.blocks.retain(|block| !is_leftover(block));
        tree.walk_mut(&mut |parent| {
            let had_children = !parent.children.is_empty();
            parent.children.retain(|child| !is_leftover(child));
            // These cannot be empty.
            let needs_one = matches!(
                parent.kind,
                BlockKind::Cell | BlockKind::Callout(_) | BlockKind::Quote | BlockKind::Other { .. }
            );
            if had_children && needs_one && parent.children.is_empty() {
                parent.children.push(Block::default());
            }
        });
        Ok(WantedDocument { tree, media: Media::default() })
    });
    written.map(drop)
}
