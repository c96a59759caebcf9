//! What `drive +add-comment` prints. Each kind of place has its own keys, as in lark-cli.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use crate::docs::anchor::{Anchor, Location, Target};
use crate::error::Result;
use crate::lark::Token;
use crate::lark::documents::comments::Posted;
use crate::output::Report;

pub struct Summary<'a> {
    pub posted: Posted,
    pub token: &'a Token,
    pub target: Target,
    pub wiki_token: Option<&'a Token>,
    pub location: Location<'a>,
    pub anchor: Option<Anchor>,
    pub file: Option<FileName>,
}

pub struct FileName {
    pub name: String,
    pub extension: &'static str,
}

impl Summary<'_> {
    pub fn report(&self) -> Result<Report> {
        let common = json!({
            "comment_id": self.posted.comment_id,
            "created_at": self.posted.created_at(),
            "doc_id": self.token,
            "file_token": self.token,
            "file_type": self.target.name(),
            "resolved_by": self.wiki_token.map_or(self.target.name(), |_| "wiki"),
            "wiki_token": self.wiki_token,
        });
        let parts = [common, self.place()];
        let fields =
            parts.iter().filter_map(Value::as_object).flatten().filter(|(_, value)| !value.is_null());
        let line =
            format!("posted comment {} on {} {}", self.posted.comment_id, self.target.name(), self.token);
        let data: BTreeMap<_, _> = fields.collect();
        Ok(Report::new(&data)?.with_pretty(move |text| text.line(&line)))
    }

    fn place(&self) -> Value {
        if let Some(FileName { name, extension }) = &self.file {
            return json!({"comment_mode": "full", "file_name": name, "file_extension": extension});
        }
        match (&self.anchor, self.location) {
            (Some(Anchor::Block { block_id }), Location::Selection(text)) => json!({
                "comment_mode": "local",
                "anchor_block_id": block_id,
                "selection_source": "locate-doc",
                "selection_with_ellipsis": text,
                "match_count": 1,
            }),
            (Some(Anchor::Block { block_id }), _) => {
                json!({"comment_mode": "local", "anchor_block_id": block_id, "selection_source": "block_id"})
            }
            (Some(Anchor::Cell { .. }), Location::Block(typed)) => {
                json!({"comment_mode": "sheet", "block_id": typed})
            }
            (Some(Anchor::Slide { block_id, slide_block_type }), _) => json!({
                "comment_mode": "slide_block",
                "anchor_block_id": block_id,
                "slide_block_type": slide_block_type,
            }),
            (Some(Anchor::Record { block_id, base_record_id, base_view_id }), _) => json!({
                "comment_mode": "base_record",
                "base_block_id": block_id,
                "base_record_id": base_record_id,
                "base_view_id": base_view_id,
                "reply_id": self.posted.reply_id,
            }),
            _ => json!({"comment_mode": "full", "is_whole": self.posted.is_whole}),
        }
    }
}
