//! What the service says of each kind of block. The `match` has no catch-all, so a new kind must answer for itself.

use super::block::BlockKind;

#[derive(Clone, Copy)]
pub struct Facts {
    /// The service's `block_type`.
    pub number: u32,
    /// The field that holds the block's payload. A heading's is followed by its level.
    pub key: &'static str,
    pub has_text: bool,
    pub holds: Holds,
    /// Whether the service takes it with no children.
    pub may_be_empty: bool,
    pub fits_callout: bool,
}

/// The children that a block may have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Holds {
    Nothing,
    Blocks,
    /// Those that [fit a callout](Facts::fits_callout), at every depth.
    CalloutBlocks,
    Cells,
    Attachment,
}

impl BlockKind {
    pub fn facts(&self) -> Facts {
        let bare = |number, key, holds| Facts {
            number,
            key,
            has_text: false,
            holds,
            may_be_empty: true,
            fits_callout: false,
        };
        let prose =
            |number, key| Facts { has_text: true, fits_callout: true, ..bare(number, key, Holds::Blocks) };
        let container = |number, key, holds| Facts { may_be_empty: false, ..bare(number, key, holds) };
        match self {
            BlockKind::Paragraph => prose(2, "text"),
            BlockKind::Heading(level) => prose(2 + u32::from(*level), "heading"),
            BlockKind::Bullet => prose(12, "bullet"),
            BlockKind::Numbered(_) => prose(13, "ordered"),
            BlockKind::Code(_) => Facts { has_text: true, ..bare(14, "code", Holds::Nothing) },
            BlockKind::QuoteLine => Facts { has_text: true, ..bare(15, "quote", Holds::Nothing) },
            BlockKind::Task { .. } => prose(17, "todo"),
            BlockKind::Callout(_) => container(19, "callout", Holds::CalloutBlocks),
            BlockKind::Divider => bare(22, "divider", Holds::Nothing),
            BlockKind::Attachment(_) => bare(23, "file", Holds::Nothing),
            BlockKind::Image(_) => bare(27, "image", Holds::Nothing),
            // The service has no rows, so a row counts as its table.
            BlockKind::Table { .. } | BlockKind::Row => container(31, "table", Holds::Cells),
            BlockKind::Cell => container(32, "table_cell", Holds::Blocks),
            BlockKind::Frame => container(33, "view", Holds::Attachment),
            BlockKind::Quote => {
                Facts { fits_callout: true, ..container(34, "quote_container", Holds::Blocks) }
            }
            BlockKind::Diagram => Facts { has_text: true, ..bare(40, "add_ons", Holds::Nothing) },
            BlockKind::SubPages(_) => bare(51, "sub_page_list", Holds::Nothing),
            BlockKind::Other { number } => bare(*number, "undefined", Holds::Blocks),
        }
    }

    pub fn number(&self) -> u32 {
        self.facts().number
    }

    pub fn has_text(&self) -> bool {
        self.facts().has_text
    }

    /// Whether an empty paragraph must stand in it when it has nothing else.
    pub fn needs_a_blank(&self) -> bool {
        let facts = self.facts();
        !facts.may_be_empty && matches!(facts.holds, Holds::Blocks | Holds::CalloutBlocks)
    }

    pub(super) fn payload_key(&self) -> String {
        match self {
            BlockKind::Heading(level) => format!("heading{level}"),
            _ => self.facts().key.to_owned(),
        }
    }
}
