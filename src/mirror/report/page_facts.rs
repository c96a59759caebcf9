//! What an item of the report says about a page.

use serde::Serialize;

#[derive(Debug, Default, Serialize)]
pub struct PageFacts {
    kind: ItemKind,
    pub blocks_added: usize,
    pub blocks_changed: usize,
    pub blocks_removed: usize,
    /// In a preview, the change as a unified diff.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub diff: String,
}

#[derive(Debug, Default, Serialize)]
#[serde(rename_all = "snake_case")]
enum ItemKind {
    #[default]
    Page,
}
