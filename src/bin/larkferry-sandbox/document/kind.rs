//! The types of blocks.

use serde::{Deserialize, Serialize};

/// A `block_type`. It is a number, since the service has more types than anyone lists.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct BlockKind(u32);

/// The payload's key, for the types from 1 on.
const KEYS: &str = "page text heading1 heading2 heading3 heading4 heading5 heading6 heading7 heading8 heading9 \
    bullet ordered code quote equation todo bitable callout chat_card diagram divider file grid grid_column iframe \
    image isv mindnote sheet table table_cell view quote_container task";

impl BlockKind {
    pub const PAGE: BlockKind = BlockKind(1);
    pub const TEXT: BlockKind = BlockKind(2);
    pub const BULLET: BlockKind = BlockKind(12);
    pub const ORDERED: BlockKind = BlockKind(13);
    pub const CODE: BlockKind = BlockKind(14);
    pub const QUOTE: BlockKind = BlockKind(15);
    pub const TODO: BlockKind = BlockKind(17);
    pub const CALLOUT: BlockKind = BlockKind(19);
    pub const DIVIDER: BlockKind = BlockKind(22);
    pub const FILE: BlockKind = BlockKind(23);
    pub const GRID: BlockKind = BlockKind(24);
    pub const GRID_COLUMN: BlockKind = BlockKind(25);
    pub const IMAGE: BlockKind = BlockKind(27);
    pub const TABLE: BlockKind = BlockKind(31);
    pub const CELL: BlockKind = BlockKind(32);
    pub const VIEW: BlockKind = BlockKind(33);
    pub const QUOTE_CONTAINER: BlockKind = BlockKind(34);
    pub const WIDGET: BlockKind = BlockKind(40);
    pub const WIKI_CATALOG: BlockKind = BlockKind(42);
    pub const BOARD: BlockKind = BlockKind(43);
    pub const SUB_PAGE_LIST: BlockKind = BlockKind(51);

    pub fn heading(level: usize) -> BlockKind {
        BlockKind(level.clamp(1, 9) as u32 + 2)
    }

    pub fn heading_level(self) -> Option<usize> {
        (3..=11).contains(&self.0).then(|| self.0 as usize - 2)
    }

    pub fn key(self) -> Option<&'static str> {
        match self.0 {
            40 => Some("add_ons"),
            42 => Some("wiki_catalog"),
            43 => Some("board"),
            48 => Some("link_preview"),
            49 => Some("source_synced"),
            50 => Some("reference_synced"),
            51 => Some("sub_page_list"),
            999 => Some("undefined"),
            number => KEYS.split(' ').nth(number.checked_sub(1)? as usize),
        }
    }

    pub fn has_text(self) -> bool {
        matches!(self.0, 1..=15 | 17)
    }

    pub fn is_list_item(self) -> bool {
        matches!(self, Self::BULLET | Self::ORDERED | Self::TODO)
    }

    pub fn can_be_created(self) -> bool {
        matches!(self.0, 2..=15 | 17..=20 | 22..=28 | 30..=32 | 34 | 40 | 42 | 43 | 48 | 51)
    }

    /// Whether a call may add children to it and delete them. Those of a table or a grid come with its shape.
    pub fn is_open(self) -> bool {
        self.has_text() && !matches!(self, Self::CODE | Self::QUOTE)
            || self.needs_a_child()
            || self == Self::QUOTE_CONTAINER
    }

    pub fn needs_a_child(self) -> bool {
        matches!(self, Self::CELL | Self::CALLOUT | Self::GRID_COLUMN)
    }

    pub fn can_hold(self, child: BlockKind) -> bool {
        match (self, child) {
            (Self::TABLE, Self::CELL) | (Self::GRID, Self::GRID_COLUMN) => true,
            (_, Self::CELL | Self::GRID_COLUMN) | (Self::CALLOUT, Self::CODE) => false,
            (Self::CALLOUT, _) => child.has_text() || child == Self::QUOTE_CONTAINER,
            _ => self.is_open(),
        }
    }
}
