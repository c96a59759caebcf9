//! The v2 route: the `docs_ai` REST calls, in XML or Markdown.
//!
//! They have no public reference, so a reply is passed on whole and only what we need of it is read.

use serde::{Deserialize, Serialize};
use serde_json::Value;
use serde_json::value::RawValue;

use super::{PER_SECOND, READ_BEFORE_REPEATING, doubt, texts, unconfirmed};
use crate::error::{Error, ErrorKind, Result};
use crate::http::Method;
use crate::lark::{Call, Client, Endpoint, Token};

const FETCH: Endpoint = Endpoint::read("docs_fetch", PER_SECOND);
const UPDATE: Endpoint = Endpoint::write("docs_update", PER_SECOND);

const BAD_DOCUMENT_OR_PARAMETER: i64 = 3_380_002;
pub const LATEST_REVISION: i64 = -1;
pub const DOCUMENT_START: &str = "0";
pub const DOCUMENT_END: &str = "-1";

/// What the warnings of a failed edit mean.
const DEGRADE_HINTS: [(&str, &str); 3] = [
    (
        "degrade_code=1013",
        "the pattern was not found; copy it from `larkferry docs +fetch` in the same --doc-format, backslashes included",
    ),
    ("degrade_code=1014", "the pattern occurs more than once; add text around it until it is unique"),
    (
        "degrade_code=1011",
        "nothing changed; fetch the document again, since block ids and the revision change with edits",
    ),
];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Format {
    #[default]
    Xml,
    Markdown,
}

#[derive(Default, Serialize)]
pub struct Fetch {
    pub format: Format,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub revision_id: Option<i64>,
    pub export_option: Detail,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub read_option: Option<Part>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case", into = "Value")]
pub enum Detail {
    #[default]
    Simple,
    WithIds,
    Full,
}

impl From<Detail> for Value {
    fn from(detail: Detail) -> Value {
        let all = detail == Detail::Full;
        match detail {
            Detail::WithIds => serde_json::json!({"export_block_id": true}),
            _ => {
                serde_json::json!({"export_block_id": all, "export_style_attrs": all, "export_cite_extra_data": all})
            }
        }
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Scope {
    #[default]
    Full,
    Outline,
    Section,
    Range,
    Keyword,
}

/// Empty fields are not sent. The service wants the numbers as strings.
#[derive(Serialize)]
pub struct Part {
    pub read_mode: Scope,
    #[serde(skip_serializing_if = "String::is_empty")]
    pub start_block_id: String,
    #[serde(skip_serializing_if = "String::is_empty")]
    pub end_block_id: String,
    #[serde(skip_serializing_if = "String::is_empty")]
    pub keyword: String,
    #[serde(skip_serializing_if = "String::is_empty")]
    pub context_before: String,
    #[serde(skip_serializing_if = "String::is_empty")]
    pub context_after: String,
    #[serde(skip_serializing_if = "String::is_empty")]
    pub max_depth: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Command {
    StrReplace,
    /// Ours only: it is sent as an insertion after the document's end.
    Append,
    Overwrite,
    BlockInsertAfter,
    BlockReplace,
    BlockDelete,
    BlockCopyInsertAfter,
    BlockMoveAfter,
}

/// Empty fields are not sent.
#[derive(Clone, Serialize)]
pub struct Update {
    pub format: Format,
    pub command: Command,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub revision_id: Option<i64>,
    #[serde(skip_serializing_if = "String::is_empty")]
    pub content: String,
    #[serde(skip_serializing_if = "String::is_empty")]
    pub pattern: String,
    #[serde(skip_serializing_if = "String::is_empty")]
    pub block_id: String,
    #[serde(skip_serializing_if = "String::is_empty")]
    pub start_block_id: String,
    #[serde(skip_serializing_if = "String::is_empty")]
    pub end_block_id: String,
    #[serde(skip_serializing_if = "String::is_empty")]
    pub src_block_ids: String,
}

impl Update {
    pub fn new(command: Command, format: Format, content: &str) -> Update {
        let (command, block_id) = match command {
            Command::Append => (Command::BlockInsertAfter, DOCUMENT_END),
            other => (other, ""),
        };
        Update {
            format,
            command,
            revision_id: Some(LATEST_REVISION),
            content: content.to_owned(),
            pattern: String::new(),
            block_id: block_id.to_owned(),
            start_block_id: String::new(),
            end_block_id: String::new(),
            src_block_ids: String::new(),
        }
    }

    pub fn call(&self, doc: &Token) -> Call<'static> {
        Call::new(&UPDATE, Method::PUT, format!("/docs_ai/v1/documents/{}", doc.segment())).json(self)
    }
}

pub struct Document {
    pub content: String,
    /// As it came, since it is only passed on.
    pub data: Box<RawValue>,
}

/// The reply to a write.
pub struct Updated {
    pub data: Value,
    /// The service answers `code: 0` even to an edit that it did not make.
    pub failure: Option<Error>,
}

impl Updated {
    pub fn warnings(&self) -> Vec<&str> {
        texts(&self.data["warnings"])
    }

    /// The id of the block that the service made for the image with this marker.
    pub fn placeholder(&self, marker: &str) -> Option<&str> {
        let blocks = self.data["document"]["new_blocks"].as_array()?;
        blocks.iter().find(|block| block["block_token"] == marker)?["block_id"].as_str()
    }
}

impl Fetch {
    pub fn call(&self, doc: &Token) -> Call<'static> {
        Call::post(&FETCH, format!("/docs_ai/v1/documents/{}/fetch", doc.segment())).json(self)
    }
}

impl Client {
    pub fn fetch_v2(&self, doc: &Token, fetch: &Fetch) -> Result<Document> {
        #[derive(Deserialize)]
        struct Reply {
            document: Content,
        }
        #[derive(Deserialize)]
        struct Content {
            content: String,
        }
        let data: Box<RawValue> = self.data(&fetch.call(doc)).map_err(advise)?;
        match serde_json::from_str(data.get()).ok() {
            Some(Reply { document: Content { content } }) => Ok(Document { content, data }),
            None => {
                Err(Error::new(ErrorKind::InvalidResponse, "the reply has no string in \"document.content\""))
            }
        }
    }

    pub fn update_v2(&self, doc: &Token, update: &Update) -> Result<Updated> {
        let data: Value =
            self.data(&update.call(doc)).map_err(|error| doubt(advise(error), READ_BEFORE_REPEATING))?;
        Ok(Updated { failure: failure_in(&data), data })
    }
}

fn advise(error: Error) -> Error {
    match error.code {
        Some(BAD_DOCUMENT_OR_PARAMETER) => error
            .with_hint("check the flags, and that --doc is a docx document or a wiki page that holds one"),
        _ => error,
    }
}

fn failure_in(data: &Value) -> Option<Error> {
    let warnings = data["warnings"].to_string();
    let error = match data["result"].as_str() {
        Some("success") => return None,
        Some("failed") => {
            let known = DEGRADE_HINTS.iter().find(|(code, _)| warnings.contains(code));
            Error::new(ErrorKind::Api, "the service did not make the edit")
                .with_hint(known.map_or("the warnings in the report give the reason", |(_, hint)| hint))
        }
        Some("partial_success") => Error::new(ErrorKind::PartialFailure, "only part of the edit was written")
            .with_hint(READ_BEFORE_REPEATING),
        _ => unconfirmed("the reply has no known \"result\""),
    };
    Some(error.with_detail(data))
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn only_a_stated_success_is_one() {
        for (data, exit_code) in [
            (json!({"result": "success"}), None),
            (json!({"result": "partial_success"}), Some(1)),
            (json!({"result": "failed"}), Some(1)),
            (json!({"result": "queued"}), Some(5)),
            (json!({}), Some(5)),
        ] {
            assert_eq!(failure_in(&data).map(|error| error.kind.label().exit_code), exit_code, "{data}");
        }
    }
}
