//! Posting a comment.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::{PER_SECOND, doubt};
use crate::document::comment::anchor::Anchor;
use crate::document::comment::content::{self, Element, MAX_TEXT};
use crate::error::{Error, Result};
use crate::lark::{Call, Client, Endpoint, Token};

const CREATE: Endpoint = Endpoint::write("add_comment", PER_SECOND);

#[derive(Serialize)]
pub struct NewComment<'a> {
    pub file_type: &'a str,
    pub reply_elements: &'a [Element],
    #[serde(skip_serializing_if = "Option::is_none")]
    pub anchor: Option<&'a Anchor>,
}

/// Only the id is relied on. The rest is passed on as it came, so that an odd field cannot make a posted
/// comment look like a failure.
#[derive(Deserialize)]
pub struct Posted {
    pub comment_id: String,
    pub reply_id: Option<Value>,
    pub is_whole: Option<Value>,
    created_at: Option<Value>,
    create_time: Option<Value>,
}

impl Posted {
    pub fn created_at(&self) -> Option<&Value> {
        self.created_at.as_ref().or(self.create_time.as_ref())
    }
}

impl NewComment<'_> {
    pub fn call(&self, file: &Token) -> Call<'static> {
        Call::post(&CREATE, format!("/drive/v1/files/{}/new_comments", file.segment())).json(self)
    }
}

impl Client {
    pub fn add_comment(&self, file: &Token, comment: &NewComment) -> Result<Posted> {
        self.data(&comment.call(file)).map_err(|error| {
            doubt(advise(error, comment), "look at the document's comments before you post this one again")
        })
    }
}

fn advise(error: Error, comment: &NewComment) -> Error {
    let hint = match error.code {
        Some(1_069_302) if content::escaped_length(comment.reply_elements) > MAX_TEXT => {
            "with < and > escaped the text is over 10,000 characters, which may be the cause: shorten it. \
             Otherwise check the location, the type and the mentions"
        }
        Some(1_069_302) => {
            "check the location, the type and the mentions; the service does not say which is wrong"
        }
        Some(1_069_304) => "the document has been deleted",
        Some(1_069_305 | 1_069_307) => {
            "check --doc and --type, and that each mentioned user and linked document exists"
        }
        Some(1_069_306) => "the tenant's content review refused the text; reword it",
        Some(1_069_308) => "the document has as many comments as it can hold",
        _ => return error,
    };
    error.with_hint(hint)
}
