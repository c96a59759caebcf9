//! What can be learnt about Drive without a download: listings, metadata and history.

use std::collections::HashSet;

use serde::Deserialize;
use serde_json::json;

use super::types::{lenient_number, lenient_text};
use super::{Call, Client, Endpoint, Entry, NodeType, Overlap, Repeat, Timestamp, Token};
use crate::error::{Error, Kind, Result};

const LIST: Endpoint = Endpoint::read("list", 20.0);
const METADATA: Endpoint = Endpoint::read("metadata", 1000.0 / 60.0);
/// Its limits are not published, so it keeps to those of a download.
const HISTORY: Endpoint = Endpoint::drive("history", Overlap::Tolerated, Repeat::Safe);

pub const METADATA_BATCH: usize = 200;
pub const MAX_ENTRIES: usize = 500_000;
const PAGE_TRIES: usize = 4;
/// A wiki page may be empty and still have more, but not for ever.
const MAX_BARREN_PAGES: usize = 200;

/// All the children of a folder.
pub struct Listing<T = Entry> {
    pub entries: Vec<T>,
    /// Pages are not known to form a snapshot, so an entry can slip between two of them.
    pub took_several_pages: bool,
}

pub(super) struct Page<T> {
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
        Error::new(Kind::InvalidResponse, format!("the listing is incomplete: {cause}"))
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
            return Ok(Listing { entries, took_several_pages: cursor.is_some() });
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
    Error::new(Kind::LimitExceeded, format!("{side} has over the limit of 500,000 entries"))
        .with_hint("mirror its subfolders one by one, or leave some out with --exclude")
}

#[derive(Deserialize)]
struct FolderPage {
    files: Option<Vec<ListedEntry>>,
    has_more: Option<bool>,
    #[serde(default, deserialize_with = "lenient_text")]
    page_token: Option<String>,
    #[serde(default, deserialize_with = "lenient_text")]
    next_page_token: Option<String>,
}

#[derive(Deserialize)]
struct ListedEntry {
    token: Option<String>,
    name: Option<String>,
    #[serde(rename = "type")]
    node_type: Option<NodeType>,
    #[serde(default, deserialize_with = "Timestamp::lenient")]
    created_time: Option<Timestamp>,
    #[serde(default, deserialize_with = "Timestamp::lenient")]
    modified_time: Option<Timestamp>,
}

impl FolderPage {
    fn whole(self) -> Option<Page<Entry>> {
        let listed = self.files.or_else(|| (self.has_more == Some(false)).then(Vec::new))?;
        let entries = listed.into_iter().map(|listed| {
            Some(Entry {
                token: Token::non_empty(listed.token)?,
                name: listed.name?,
                node_type: listed.node_type?,
                created: listed.created_time,
                modified: listed.modified_time,
            })
        });
        let has_more = self.has_more.unwrap_or(self.next_page_token.is_some());
        Some(Page {
            entries: entries.collect::<Option<_>>()?,
            has_more,
            cursor: self.page_token.or(self.next_page_token),
        })
    }
}

#[derive(Deserialize)]
pub struct Metadata {
    #[serde(rename = "doc_token")]
    pub token: Token,
    #[serde(default)]
    pub title: String,
    #[serde(default, rename = "latest_modify_time", deserialize_with = "Timestamp::lenient")]
    pub modified: Option<Timestamp>,
}

/// One item of a file's history.
#[derive(Deserialize)]
pub struct Version {
    #[serde(default, rename = "version", deserialize_with = "lenient_text")]
    pub id: Option<String>,
    #[serde(default, deserialize_with = "lenient_number")]
    edit_time: Option<u64>,
    #[serde(default)]
    is_deleted: bool,
}

impl Client {
    pub fn list(&self, folder: &Token) -> Result<Listing> {
        all_pages(
            |entry: &Entry| &entry.token,
            |cursor| {
                // In the default order, by edit time, an edit moves an entry to a page that we have had.
                let call = Call::get(&LIST, "/drive/v1/files")
                    .query("folder_token", folder.as_str())
                    .query("page_size", "200")
                    .query("order_by", "CreatedTime")
                    .query("direction", "ASC")
                    .optional_query("page_token", cursor);
                self.data(&call).map(FolderPage::whole)
            },
        )
    }

    /// Up to `METADATA_BATCH` items. One that cannot be read is left out, but a deleted one may still come back.
    pub fn metadata(&self, items: &[(&Token, NodeType)]) -> Result<Vec<Metadata>> {
        #[derive(Deserialize)]
        struct Reply {
            metas: Option<Vec<Metadata>>,
        }
        let docs: Vec<_> =
            items.iter().map(|(token, kind)| json!({"doc_token": token, "doc_type": kind})).collect();
        let call = Call::post(&METADATA, "/drive/v1/metas/batch_query").json(&json!({"request_docs": docs}));
        Ok(self.data::<Reply>(&call)?.metas.unwrap_or_default())
    }

    /// The id of a file's newest version. The endpoint is undocumented, so whatever leaves that in doubt,
    /// short of a failure that stops the run, gives `None`.
    pub fn newest_version(&self, file: &Token) -> Result<Option<String>> {
        #[derive(Deserialize)]
        struct Reply {
            items: Vec<Version>,
            #[serde(default)]
            has_more: bool,
        }
        let call = Call::get(&HISTORY, format!("/drive/v1/files/{}/history", file.segment()))
            .query("only_tag", "true")
            .query("page_size", "20");
        match self.data::<Reply>(&call) {
            Ok(reply) => Ok(newest(reply.items, reply.has_more)),
            Err(error) if error.kind.is_stop() || error.kind == Kind::QuotaExceeded => Err(error),
            Err(_) => Ok(None),
        }
    }
}

/// The order of the items is not known, so only their times can tell which is the newest.
fn newest(mut items: Vec<Version>, has_more: bool) -> Option<String> {
    items.retain(|item| !item.is_deleted);
    let times: Vec<u64> = items.iter().map(|item| item.edit_time).collect::<Option<_>>()?;
    let latest = *times.iter().max()?;
    let is_tied = times.iter().filter(|&&time| time == latest).count() > 1;
    let newer_may_follow = has_more && times.first() != Some(&latest);
    items.into_iter().find(|item| item.edit_time == Some(latest) && !is_tied && !newer_may_follow)?.id
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_newest_version_is_named_only_beyond_doubt() {
        let of = |times: &[u64], has_more| {
            let item = |&time: &u64| Version {
                id: Some(format!("v{time}")),
                edit_time: Some(time),
                is_deleted: false,
            };
            newest(times.iter().map(item).collect(), has_more)
        };
        assert_eq!(of(&[3, 2, 1], true).as_deref(), Some("v3"));
        assert_eq!(of(&[1, 2, 3], false).as_deref(), Some("v3"));
        assert_eq!(of(&[1, 2, 3], true), None);
        assert_eq!(of(&[3, 3, 1], false), None);
        assert_eq!(of(&[], false), None);
    }

    #[test]
    fn a_page_with_something_missing_is_not_whole() {
        let count =
            |json| serde_json::from_str::<FolderPage>(json).unwrap().whole().map(|page| page.entries.len());
        assert_eq!(count(r#"{"has_more": false}"#), Some(0));
        assert_eq!(count(r#"{"files": [{"token": "t", "name": "", "type": "board"}]}"#), Some(1));
        assert_eq!(count("{}"), None);
        assert_eq!(
            count(r#"{"has_more": false, "files": [{"token": "", "name": "a", "type": "file"}]}"#),
            None
        );
        assert_eq!(count(r#"{"has_more": false, "files": [{"token": "t", "type": "file"}]}"#), None);
    }
}
