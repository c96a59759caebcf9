//! What all wiki calls share: their pace, their paths, their lists and their errors.

use std::cell::Cell;

use serde::Deserialize;

use crate::error::{Error, Result};
use crate::http::url;
use crate::lark::paging::{Page, all_pages};
use crate::lark::types::lenient_text;
use crate::lark::{Call, Token};

/// The published rate of the documented calls. The others are paced alike.
pub(super) const PER_SECOND: f64 = 100.0 / 60.0;

pub const MAX_PAGE_SIZE: usize = 50;

const NOT_FOUND: i64 = 131_005;
const DELETED: i64 = 131_012;
const NOT_IN_A_WIKI: i64 = 131_014;

/// Whether the service says that no wiki has such a page.
pub fn is_missing(error: &Error) -> bool {
    matches!(error.code, Some(NOT_FOUND | DELETED | NOT_IN_A_WIKI))
}

/// How much of a list to read.
#[derive(Clone, Copy)]
pub struct Span<'a> {
    pub page_size: usize,
    /// Where an earlier call left off.
    pub cursor: Option<&'a str>,
    pub most_pages: usize,
}

/// The entries in a span.
pub struct Excerpt<T> {
    pub entries: Vec<T>,
    /// Where the list goes on, if it does.
    pub cursor: Option<String>,
}

impl<'a> Span<'a> {
    pub const ALL: Span<'static> = Span { page_size: MAX_PAGE_SIZE, cursor: None, most_pages: usize::MAX };

    pub(super) fn added_to(self, call: Call<'static>) -> Call<'static> {
        call.query("page_size", &self.page_size.to_string()).optional_query("page_token", self.cursor)
    }

    /// Reads the span, with one `fetch` for each page.
    pub(super) fn read<T>(
        self,
        token_of: fn(&T) -> &Token,
        fetch: &dyn Fn(Span) -> Result<Option<Page<T>>>,
    ) -> Result<Excerpt<T>> {
        let (pages, rest) = (Cell::new(0), Cell::new(None));
        let listing = all_pages(token_of, |cursor| {
            let Some(mut page) = fetch(Span { cursor: cursor.or(self.cursor), ..self })? else {
                return Ok(None);
            };
            pages.set(pages.get() + 1);
            if pages.get() >= self.most_pages && page.has_more && page.cursor.is_some() {
                page.has_more = false;
                rest.set(page.cursor.take());
            }
            Ok(Some(page))
        })?;
        Ok(Excerpt { entries: listing.entries, cursor: rest.take() })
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
