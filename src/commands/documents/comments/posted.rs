//! What `drive +add-comment` prints. Each kind of place has its own keys, as in lark-cli.

use serde_json::{Value, json};

use super::commented::Commented;
use crate::commands::documents::flags::Route;
use crate::document::comment::anchor::{Anchor, Location};
use crate::error::Result;
use crate::lark::documents::comments::Posted;
use crate::output::Report;

pub struct Summary<'a> {
    pub posted: Posted,
    pub on: Commented,
    pub location: Location<'a>,
    pub anchor: Option<Anchor>,
    /// The route that found a selection.
    pub route: Option<Route>,
    pub file: Option<FileName>,
}

pub struct FileName {
    pub name: String,
    pub extension: &'static str,
}

impl Summary<'_> {
    pub fn report(&self) -> Result<Report> {
        let Commented { token, target, wiki_token } = &self.on;
        let mut own = self.place();
        own["comment_id"] = json!(self.posted.comment_id);
        own["created_at"] = json!(self.posted.created_at());
        own["doc_id"] = json!(token);
        own["resolved_by"] = json!(wiki_token.as_ref().map_or(target.name(), |_| "wiki"));
        let data = self.on.data(own);
        let line = format!("posted comment {} on {} {token}", self.posted.comment_id, target.name());
        Ok(Report::new(&data)?.with_pretty(move |text| text.line(&line)))
    }

    fn place(&self) -> Value {
        if let Some(FileName { name, extension }) = &self.file {
            return json!({"comment_mode": "full", "file_name": name, "file_extension": extension});
        }
        let by_blocks = self.route.filter(|&route| route == Route::Blocks);
        match (&self.anchor, self.location) {
            (Some(Anchor::Block { block_id }), Location::Selection(text)) => json!({
                "comment_mode": "local",
                "anchor_block_id": block_id,
                "selection_source": if by_blocks.is_some() { "blocks" } else { "locate-doc" },
                "route": by_blocks,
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
