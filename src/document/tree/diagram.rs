//! The widget that draws Mermaid.

use serde_json::{Map, Value, json};

use super::block::{Block, BlockKind};
use super::language;
use super::rich::Text;

const WIDGET: &str = "blk_631fefbbae02400430b8f9f4";

impl Block {
    /// Turns a diagram into code that shows its source. Any other block stays as it is.
    pub fn make_diagram_code(&mut self) {
        if self.kind == BlockKind::Diagram {
            (self.kind, self.style) = (BlockKind::Code(Some(language::PLAIN)), Map::new());
        }
    }
}

/// `None` for another widget. The theme and whatever else the record holds become the block's style.
pub fn from_json(payload: &Value) -> Option<Block> {
    if payload["component_type_id"] != WIDGET {
        return None;
    }
    let mut style: Map<String, Value> = serde_json::from_str(payload["record"].as_str()?).ok()?;
    let source = Text::plain(style.remove("data")?.as_str()?);
    Some(Block { style, ..Block::new(BlockKind::Diagram, source) })
}

pub fn to_json(diagram: &Block) -> Value {
    let setting =
        |key: &str, default: &str| diagram.style.get(key).cloned().unwrap_or_else(|| default.into());
    let record = json!({
        "data": diagram.text.to_string(),
        "theme": setting("theme", "default"),
        "view": setting("view", "chart"),
    });
    json!({"component_type_id": WIDGET, "record": record.to_string()})
}
