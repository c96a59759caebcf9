//! Searching documents, files and wiki pages.

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::{Call, Client, Endpoint};
use crate::error::Result;

const SEARCH: Endpoint = Endpoint::read("search", 100.0 / 60.0);
const USER_NOT_VISIBLE: i64 = 99_992_351;

pub const MAX_QUERY_CHARS: usize = 30;
pub const MAX_PAGE_SIZE: i64 = 20;

/// The conditions on one side of the search, by the service's names for them.
pub type Filter = Map<String, Value>;

#[derive(Serialize)]
pub struct Search<'a> {
    pub query: &'a str,
    pub page_size: i64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub page_token: Option<&'a str>,
    /// Drive is searched only if this is given, and wikis only if the next one is.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub doc_filter: Option<Filter>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub wiki_filter: Option<Filter>,
}

/// One page of results.
#[derive(Serialize, Deserialize)]
pub struct Hits {
    /// An estimate.
    pub total: Option<u64>,
    #[serde(default)]
    pub has_more: bool,
    pub page_token: Option<String>,
    /// As the service sent them.
    #[serde(default, rename(deserialize = "res_units"), deserialize_with = "list_or_null")]
    pub results: Vec<Value>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub notice: Option<Value>,
}

fn list_or_null<'de, D: serde::Deserializer<'de>>(field: D) -> Result<Vec<Value>, D::Error> {
    Ok(Option::deserialize(field)?.unwrap_or_default())
}

impl Search<'_> {
    pub fn call(&self) -> Call<'static> {
        Call::post(&SEARCH, "/search/v2/doc_wiki/search").json(self)
    }
}

impl Client {
    pub fn search(&self, search: &Search) -> Result<Hits> {
        self.data(&search.call()).map_err(|error| match error.code {
            Some(USER_NOT_VISIBLE) => {
                error.with_hint("leave that user out, or ask an admin to let the app see them")
            }
            _ => error,
        })
    }
}
