//! The earlier versions of a file. The endpoint is known from lark-cli only.

use serde::{Deserialize, Deserializer, Serialize};

use super::types::{lenient_number, lenient_text};
use super::{Call, Client, Endpoint, Overlap, Repeat, Token};
use crate::error::Result;

/// Its limits are not published, so it keeps to those of a download.
const HISTORY: Endpoint = Endpoint::drive("history", Overlap::Tolerated, Repeat::Safe);

pub const MAX_PAGE_SIZE: u32 = 200;

/// One page of a file's history. The order of its items is not documented.
#[derive(Deserialize)]
pub struct History {
    #[serde(default)]
    pub items: Vec<Version>,
    #[serde(default)]
    pub has_more: bool,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Version {
    /// What a download asks for. Ids can only be compared for equality.
    #[serde(rename = "version", deserialize_with = "lenient_text")]
    pub id: Option<String>,
    #[serde(deserialize_with = "lenient_text")]
    pub name: Option<String>,
    /// In Unix milliseconds.
    #[serde(deserialize_with = "lenient_number")]
    pub edit_time: Option<u64>,
    #[serde(rename = "edit_user_id", deserialize_with = "lenient_text")]
    pub editor: Option<String>,
    #[serde(deserialize_with = "lenient_number")]
    pub size: Option<u64>,
    #[serde(rename = "type", deserialize_with = "change")]
    pub change: Change,
    pub is_deleted: bool,
    /// The number that people see, which is no id.
    #[serde(deserialize_with = "lenient_number")]
    pub tag: Option<u64>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Change {
    Upload,
    Rename,
    DeleteVersion,
    Revert,
    #[default]
    Unknown,
}

fn change<'de, D: Deserializer<'de>>(field: D) -> Result<Change, D::Error> {
    Ok(match lenient_number(field)? {
        Some(1) => Change::Upload,
        Some(2) => Change::Rename,
        Some(3) => Change::DeleteVersion,
        Some(4) => Change::Revert,
        _ => Change::Unknown,
    })
}

impl History {
    /// What asks for the page after this one.
    pub fn next_cursor(&self) -> Option<u64> {
        if self.has_more { self.items.last()?.edit_time } else { None }
    }
}

pub fn history_call(file: &Token, page_size: u32, cursor: Option<u64>) -> Call<'static> {
    Call::get(&HISTORY, format!("/drive/v1/files/{}/history", file.segment()))
        .query("only_tag", "true")
        .query("page_size", &page_size.to_string())
        .optional_query("last_edit_time", cursor.map(|time| time.to_string()).as_deref())
}

impl Client {
    pub fn history(&self, file: &Token, page_size: u32, cursor: Option<u64>) -> Result<History> {
        self.data(&history_call(file, page_size, cursor))
    }
}
