//! Whether a page's document may be deleted with nothing lost.

use super::decide::has_text;
use super::pages::Pages;
use super::write::plan::refuse;
use crate::document::{Document, Loss, LossKind, losses};
use crate::error::{Error, ErrorKind, Result};
use crate::lark::blocks::Revision;
use crate::lark::{Timestamp, Token};

impl Pages<'_> {
    /// Fails if somebody has edited the document since it was published, or the loss rule keeps it. Returns the
    /// revision that was looked at.
    pub fn check_removable(&self, document: &Token, modified: Option<Timestamp>) -> Result<Revision> {
        let (records, client) = (self.setting.records, self.setting.transfers.client);
        let mut latest = self.cache.take(document, None, modified)?;
        let is_as_published = match records.journal(document).recall().base {
            Some(base) => base.matches_document(&latest.tree),
            None => {
                records.agreement(document).is_some_and(|agreed| agreed.revision == Some(latest.revision))
            }
        };
        if !is_as_published && has_text(&latest.tree) {
            return Err(Error::new(
                ErrorKind::RemoteFileChanged,
                "the document has been edited since it was published",
            )
            .with_hint("bring it back with `+pull --pages`, or delete it in the browser"));
        }
        if self.setting.options.allow_loss {
            return Ok(latest.revision);
        }
        // An attachment that came from a local file is no loss.
        let assets = records.agreement(document).map_or_else(Vec::new, |agreed| agreed.assets);
        latest.tree.walk_mut(&mut |block| {
            if let Some(media) = block.kind.media_mut() {
                media.digest = assets
                    .iter()
                    .find(|it| media.token.as_deref() == Some(it.token.as_str()))
                    .map(|it| it.digest);
            }
        });
        let mut blocks = losses(&latest.tree, &Document::default());
        blocks.retain(|loss| loss.is_grave() && loss.kind != LossKind::Comment);
        // Those on the whole document show in no block.
        let comments = client
            .open_comments(document)?
            .into_iter()
            .map(|comment| format!("the open comment {}", comment.id));
        refuse(blocks.iter().map(Loss::to_string).chain(comments).collect()).map(|()| latest.revision)
    }
}
