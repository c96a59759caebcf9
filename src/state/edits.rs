//! This machine's edits of single documents: the last, which `docs +undo` takes back, and those that were cut off,
//! which the same command finishes. They name revisions, and hold no text.

use serde::{Deserialize, Serialize};

use super::State;
use super::pages::Intent;
use super::store::{Layout, Store};
use crate::auth::Account;
use crate::fingerprint::Digest;
use crate::lark::Token;
use crate::lark::blocks::Revision;

const MAX_UNFINISHED: usize = 20;

/// By the document's own token, the oldest first.
pub struct EditRecords<'a>(Store<'a, Token, Vec<EditRecord>>);

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct EditRecord {
    pub stage: EditStage,
    /// A revision that has none of it: that of its first request, where that is known.
    pub before: Revision,
    /// The revision that each of its requests made. Any that lie between are somebody else's.
    pub revisions: Vec<Revision>,
    /// Requests that may or may not have landed.
    pub in_doubt: Vec<Intent>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum EditStage {
    Unfinished(Unfinished),
    Finished,
    /// It was itself an undo.
    Undo,
    /// A later edit went by v1 or v2, which do not say what revisions they made.
    Superseded,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Unfinished {
    /// Of the flags and the text.
    pub command: Digest,
    /// The revision that its selection was matched in.
    pub base: Revision,
    /// A block, the digest of a file, and the token that it was uploaded under for that block.
    pub uploads: Vec<(String, Digest, Token)>,
}

impl EditRecord {
    pub fn unfinished(&self) -> Option<&Unfinished> {
        if let EditStage::Unfinished(unfinished) = &self.stage { Some(unfinished) } else { None }
    }
}

impl<'a> State<'a> {
    pub fn edit_records(&'a self, account: &Account) -> EditRecords<'a> {
        EditRecords(self.store(Layout { name: "edits", format: 1 }, &[account.hosts().open.as_bytes()]))
    }
}

impl EditRecords<'_> {
    pub fn of(&self, document: &Token) -> Vec<EditRecord> {
        let mut found = Vec::new();
        self.0.read(|token, records| {
            if token == *document {
                found = records;
            }
        });
        found
    }

    /// Makes `last` the last edit. Of the `earlier` ones, only those that are unfinished are still of use.
    pub fn put_last(&self, document: &Token, earlier: &[EditRecord], last: EditRecord) {
        let mut records =
            Vec::from_iter(earlier.iter().filter(|record| record.unfinished().is_some()).cloned());
        records.drain(..records.len().saturating_sub(MAX_UNFINISHED));
        records.push(last);
        self.put(document, records);
    }

    pub fn put(&self, document: &Token, records: Vec<EditRecord>) {
        self.0.put(document.clone(), records);
    }

    pub fn is_empty(&self) -> bool {
        let mut is_empty = true;
        self.0.read(|_, _| is_empty = false);
        is_empty
    }

    /// Notes that the last edit on record is no longer the last that this machine made.
    pub fn supersede(&self, document: &Token) {
        let records = self.of(document);
        if let Some(last) = records.last() {
            self.put_last(document, &records, EditRecord { stage: EditStage::Superseded, ..last.clone() });
            self.compact();
        }
    }

    pub fn compact(&self) {
        self.0.compact();
    }
}
