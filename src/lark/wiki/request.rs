//! What all wiki calls share: their pace, their paths, their lists and their errors.

use serde::Deserialize;

use crate::error::Error;
use crate::http::url;
use crate::lark::Call;
use crate::lark::paging::Page;
use crate::lark::types::lenient_text;

/// The published rate of the documented calls. The others are paced alike.
pub(super) const PER_SECOND: f64 = 100.0 / 60.0;

pub const MAX_BATCH: usize = 50;

const NOT_FOUND: i64 = 131_005;
const NO_PERMISSION: i64 = 131_006;
const DELETED: i64 = 131_012;
const NOT_IN_A_WIKI: i64 = 131_014;

/// Whether the service says that no wiki has such a page.
pub fn is_missing(error: &Error) -> bool {
    matches!(error.code, Some(NOT_FOUND | DELETED | NOT_IN_A_WIKI))
}

/// Whether the page may well be there, out of this identity's sight or reach.
pub fn is_forbidden(error: &Error) -> bool {
    error.code == Some(NO_PERMISSION)
}

/// The part of a list that one call asks for.
#[derive(Clone, Copy)]
pub struct Batch<'a> {
    pub size: usize,
    pub cursor: Option<&'a str>,
}

impl<'a> Batch<'a> {
    pub(super) fn largest(cursor: Option<&'a str>) -> Batch<'a> {
        Batch { size: MAX_BATCH, cursor }
    }

    pub(super) fn added_to(self, call: Call<'static>) -> Call<'static> {
        call.query("page_size", &self.size.to_string()).optional_query("page_token", self.cursor)
    }
}

#[derive(Deserialize)]
pub(super) struct Paged<T> {
    items: Option<Vec<T>>,
    has_more: Option<bool>,
    #[serde(default, deserialize_with = "lenient_text")]
    page_token: Option<String>,
}

impl<T> Paged<T> {
    pub(super) fn whole<U>(self, whole: fn(T) -> Option<U>) -> Option<Page<U>> {
        Some(Page {
            entries: self.items.unwrap_or_default().into_iter().map(whole).collect::<Option<_>>()?,
            has_more: self.has_more?,
            cursor: self.page_token,
        })
    }
}

pub(super) fn space_path(space_id: &str, rest: &str) -> String {
    format!("/wiki/v2/spaces/{}{rest}", url::encode(space_id))
}
