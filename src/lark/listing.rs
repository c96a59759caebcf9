//! What a folder holds.

use serde::Deserialize;

use super::paging::{Listing, Page, all_pages};
use super::types::lenient_text;
use super::{Call, Client, Endpoint, Entry, NodeType, Timestamp, Token};
use crate::error::Result;

const LIST: Endpoint = Endpoint::read("list", 20.0);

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
    #[serde(default, deserialize_with = "lenient_text")]
    url: Option<String>,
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

impl Client {
    pub fn list_call(folder: &Token, cursor: Option<&str>) -> Call<'static> {
        // In the default order, by edit time, an edit moves an entry to a page that we have had.
        Call::get(&LIST, "/drive/v1/files")
            .query("folder_token", folder.as_str())
            .query("page_size", "200")
            .query("order_by", "CreatedTime")
            .query("direction", "ASC")
            .optional_query("page_token", cursor)
    }

    pub fn list(&self, folder: &Token) -> Result<Listing> {
        all_pages(
            |entry: &Entry| &entry.token,
            |cursor| {
                let page: FolderPage = self.data(&Client::list_call(folder, cursor))?;
                self.note_link(page.files.iter().flatten().find_map(|entry| entry.url.as_deref()));
                Ok(page.whole())
            },
        )
    }

    pub fn holds(&self, folder: &Token, item: &Token) -> Result<bool> {
        Ok(self.list(folder)?.entries.iter().any(|entry| entry.token == *item))
    }
}
