//! Widgets, whose state is JSON text of their own. The one that matters here draws Mermaid.

use serde_json::Value;

use super::block::{Block, Body};
use super::kind::BlockKind;

const TEXT_DRAWING: &str = "blk_631fefbbae02400430b8f9f4";

impl Block {
    /// The source, if it is a diagram.
    pub fn diagram(&self) -> Option<String> {
        if self.kind != BlockKind::WIDGET || self.fields()["component_type_id"] != TEXT_DRAWING {
            return None;
        }
        record(self.fields())?["data"].as_str().map(str::to_owned)
    }

    /// As a person does in the browser. The API cannot.
    pub fn redraw(&mut self, source: &str) {
        if let Body::Fields(_, fields) = &mut self.body
            && let Some(mut record) = record(fields)
        {
            record["data"] = source.into();
            fields["record"] = record.to_string().into();
        }
    }
}

pub fn record(fields: &Value) -> Option<Value> {
    serde_json::from_str(fields["record"].as_str()?).ok()
}

/// The service encodes a record anew, so a client can compare only what it means.
pub fn as_read(fields: &Value) -> Value {
    let mut read = fields.clone();
    if let Some(record) = record(fields) {
        let text = record.to_string().replace('<', r"\u003c").replace('>', r"\u003e").replace('&', r"\u0026");
        read["record"] = text.into();
    }
    read
}
