//! Following a listing from page to page, to its end or not at all.

use std::collections::HashSet;

use super::{Entry, Token};
use crate::error::{Error, ErrorKind, Result};

pub const MAX_ENTRIES: usize = 500_000;
pub(super) const PAGE_TRIES: usize = 4;
/// A wiki page may be empty and still have more, but not for ever.
pub(super) const MAX_BARREN_PAGES: usize = 200;

/// All the children of a folder.
pub struct Listing<T = Entry> {
    pub entries: Vec<T>,
    /// How many it took. They are not known to form a snapshot, so an entry can slip between two of them.
    pub pages: usize,
}

pub struct Page<T> {
    pub entries: Vec<T>,
    pub has_more: bool,
    pub cursor: Option<String>,
}

/// Follows cursors to the end. `fetch` gives `None` for a page with something missing from it. Whatever is
/// not a whole listing is an error, since a caller would take the rest for deleted.
pub(super) fn all_pages<T>(
    token_of: impl Fn(&T) -> &Token,
    fetch: impl Fn(Option<&str>) -> Result<Option<Page<T>>>,
) -> Result<Listing<T>> {
    let incomplete = |cause: &str| {
        Error::new(ErrorKind::InvalidResponse, format!("the listing is incomplete: {cause}"))
            .with_hint("nothing was taken for deleted; try again later")
    };
    let (mut entries, mut tokens, mut cursors) = (Vec::new(), HashSet::new(), HashSet::new());
    let (mut cursor, mut barren_pages) = (None, 0);
    loop {
        let leads_on = |page: &Page<T>| {
            !page.has_more || page.cursor.as_ref().is_some_and(|next| !cursors.contains(next))
        };
        let mut tries = (0..PAGE_TRIES).map(|_| fetch(cursor.as_deref()).map(|page| page.filter(leads_on)));
        let page = tries.find_map(Result::transpose).transpose()?;
        let page = page.ok_or_else(|| incomplete("a page lacks its entries, or a cursor to the next one"))?;

        let before = entries.len();
        entries.extend(page.entries.into_iter().filter(|entry| tokens.insert(token_of(entry).clone())));
        barren_pages = if entries.len() == before { barren_pages + 1 } else { 0 };
        if !page.has_more {
            return Ok(Listing { entries, pages: cursors.len() + 1 });
        } else if entries.len() > MAX_ENTRIES {
            return Err(too_many_entries("Drive"));
        } else if barren_pages > MAX_BARREN_PAGES {
            return Err(incomplete("the pages go on with nothing new in them"));
        }
        cursors.extend(page.cursor.clone());
        cursor = page.cursor;
    }
}

pub fn too_many_entries(side: &str) -> Error {
    Error::new(ErrorKind::LimitExceeded, format!("{side} has over the limit of 500,000 entries"))
        .with_hint("mirror its subfolders one by one, or leave some out with --exclude")
}
