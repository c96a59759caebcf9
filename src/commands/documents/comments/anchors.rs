//! What each comment of a docx is on now. The service gives only what it was on when it was made.

use std::collections::HashMap;

use super::commented::Commented;
use crate::auth::scopes;
use crate::commands::Context;
use crate::document::comment::anchor::Commentable;
use crate::document::{Passage, Rendered};
use crate::error::Result;
use crate::lark::Client;
use crate::lark::documents::threads::Comment;
use crate::page::Snapshot;

/// By the id of the comment. One that is absent has lost its text.
pub type Passages = HashMap<String, Passage>;

/// `None` where no comment is on a passage of a docx, or the document cannot be read.
pub fn read(
    context: &Context,
    client: &Client,
    file: &Commented,
    comments: &[Comment],
) -> Result<Option<Passages>> {
    if file.target != Commentable::Docx || comments.iter().all(|comment| comment.is_whole) {
        return Ok(None);
    }
    let may_read = client.account().require(&[scopes::DOCX_READ]);
    match may_read.and_then(|()| Snapshot::read_latest_tree(client, &file.token)) {
        Ok(tree) => Ok(Some(Rendered::of(&tree).commented_passages())),
        Err(error) if error.kind.is_stop() => Err(error),
        Err(error) => {
            context.observer.warn(&format!("cannot tell what the comments are on now: {error}"));
            Ok(None)
        }
    }
}
