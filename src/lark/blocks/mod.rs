//! The block API: making a document, and reading it at one revision. `document` gives the blocks their meaning.

mod edit;

use serde::Deserialize;
use serde_json::value::RawValue;
use serde_json::{Value, json};

pub use edit::{ClientToken, Edit, Edited, Editor};

use super::paging::{Page, all_pages};
use super::tree::in_doubt;
use super::types::{lenient_number, lenient_text};
use super::{Attempts, Call, Client, Endpoint, Entry, NodeType, Token, reply};
use crate::error::{Error, ErrorKind, Recovery, Result};
use crate::http::Response;

const CREATE: Endpoint = Endpoint::write("create_document", 3.0);
const GET: Endpoint = Endpoint::read("get_document", 5.0);
const LIST: Endpoint = Endpoint::read("list_blocks", 5.0);

const BLOCKS_PER_LISTING: usize = 500;

/// Counts the changes to a document.
pub type Revision = u64;

pub const FIRST_REVISION: Revision = 1;

#[derive(Deserialize)]
struct DocumentReply {
    document: Option<Head>,
}

#[derive(Deserialize)]
struct Head {
    document_id: Option<String>,
    #[serde(default, deserialize_with = "lenient_number")]
    revision_id: Option<Revision>,
}

fn path(document: &Token) -> String {
    format!("/docx/v1/documents/{}", document.segment())
}

pub fn revision_call(document: &Token) -> Call<'static> {
    Call::get(&GET, path(document))
}

pub fn list_call(document: &Token, revision: &str, cursor: Option<&str>) -> Call<'static> {
    Call::get(&LIST, path(document) + "/blocks")
        .query("page_size", &BLOCKS_PER_LISTING.to_string())
        .query("document_revision_id", revision)
        .optional_query("page_token", cursor)
}

impl Client {
    /// Makes an empty document, and never two: after a lost reply it is looked for before it is asked for again.
    /// `existed` tells a namesake that was there before. The service makes one document at a time in a folder.
    pub fn create_document(
        &self,
        folder: Option<&Token>,
        title: &str,
        existed: &dyn Fn(&Entry) -> bool,
    ) -> Result<Token> {
        let mut attempts = Attempts::default();
        loop {
            let lost = match self.create_document_once(folder, title) {
                Err(error) if error.recovery == Recovery::Uncertain => error,
                outcome => return outcome,
            };
            let namesakes = self.find_after_write(folder, title, NodeType::Docx, existed);
            match namesakes.map_err(|cause| in_doubt(&lost, cause))?.pop() {
                Some(entry)
                    if self.is_empty_document(&entry.token).map_err(|cause| in_doubt(&lost, cause))? =>
                {
                    return Ok(entry.token);
                }
                Some(_) => {
                    let message = format!("another document with the title {title:?} has appeared on Drive");
                    return Err(Error::new(ErrorKind::RemoteFileChanged, message)
                        .with_hint("nothing was sent again, so as to make no duplicate; run again"));
                }
                None => self.back_off(&mut attempts, lost)?,
            }
        }
    }

    /// One request. After an error whose recovery is `Uncertain`, the document may exist.
    pub fn create_document_once(&self, folder: Option<&Token>, title: &str) -> Result<Token> {
        let mut body = json!({"title": title});
        if let Some(folder) = folder {
            body["folder_token"] = folder.as_str().into();
        }
        self.send(&Call::post(&CREATE, "/docx/v1/documents").json(&body), |response| {
            Token::non_empty(head(response)?.document_id)
                .ok_or_else(|| reply::unintelligible(response, &"it names no document"))
        })
    }

    /// Whether a document holds nothing but its title, and perhaps the list of its sub-pages.
    pub fn is_empty_document(&self, document: &Token) -> Result<bool> {
        let lists_pages = |block: &RawValue| {
            serde_json::from_str(block.get()).is_ok_and(|block: Value| !block["sub_page_list"].is_null())
        };
        Ok(self.list_blocks(document, None)?.iter().skip(1).all(|(_, block)| lists_pages(block)))
    }

    pub fn latest_revision(&self, document: &Token) -> Result<Revision> {
        self.send(&revision_call(document), |response| {
            head(response)?
                .revision_id
                .ok_or_else(|| reply::unintelligible(response, &"it names no revision"))
        })
    }

    /// Every block with its id, the root first. Without a revision, the pages of a long listing may be of different ones.
    /// They stay text, which is a hundredth of their size as trees.
    pub fn list_blocks(
        &self,
        document: &Token,
        revision: Option<Revision>,
    ) -> Result<Vec<(Token, Box<RawValue>)>> {
        #[derive(Deserialize)]
        struct Identified {
            block_id: Token,
        }
        #[derive(Deserialize)]
        struct Reply {
            items: Option<Vec<Box<RawValue>>>,
            has_more: Option<bool>,
            #[serde(default, deserialize_with = "lenient_text")]
            page_token: Option<String>,
        }
        let identified = |block: Box<RawValue>| {
            Some((serde_json::from_str::<Identified>(block.get()).ok()?.block_id, block))
        };
        let whole = |reply: Reply| {
            let entries = reply.items?.into_iter().map(identified).collect::<Option<_>>()?;
            Some(Page { entries, has_more: reply.has_more?, cursor: reply.page_token })
        };
        let revision = revision.map_or_else(|| "-1".to_owned(), |revision| revision.to_string());
        let listing = all_pages(
            |(id, _): &(Token, Box<RawValue>)| id,
            |cursor| self.data(&list_call(document, &revision, cursor)).map(whole),
        )?;
        for (id, block) in &listing.entries {
            reply::fits_a_tree(block.get().as_bytes()).map_err(|cause| {
                Error::new(ErrorKind::InvalidResponse, format!("block {id} cannot be read: {cause}"))
            })?;
        }
        Ok(listing.entries)
    }
}

fn head(response: &mut Response) -> Result<Head> {
    let reply: DocumentReply = reply::data(response)?;
    reply.document.ok_or_else(|| reply::unintelligible(response, &"it holds no document"))
}
