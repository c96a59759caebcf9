//! Files and documents that share a title, and have no record, are told apart by their words.

use super::belongings::Sources;
use crate::error::Result;
use crate::lark::Client;
use crate::mirror::plan::pages::inventory::{Inventory, Words};
use crate::mirror::plan::pages::{Candidates, ambiguous};
use crate::page::{Snapshot, words_of};

/// Reads only those that the titles leave in doubt. In a wiki each answer may bring the pages below it into doubt.
pub fn read_words(client: &Client, sources: &Sources, inventory: &mut Inventory) -> Result<()> {
    let mut has_learnt = true;
    while has_learnt {
        has_learnt = false;
        for Candidates { files, documents } in ambiguous(inventory) {
            for position in files {
                let file = &mut inventory.files[position];
                file.words = match sources.get(&file.path) {
                    Some(source) => Words::Known(source.words()),
                    None if file.has_text() => Words::Unreadable,
                    None => Words::Known(None),
                };
            }
            for position in documents {
                let document = &mut inventory.documents[position];
                if document.words != Words::NotRead {
                    continue;
                }
                document.words = match Snapshot::read(client, &document.token) {
                    Ok(snapshot) => Words::Known(words_of(&snapshot.tree)),
                    Err(error) if error.kind.is_stop() => return Err(error),
                    Err(_) => Words::Unreadable,
                };
                has_learnt = true;
            }
        }
    }
    Ok(())
}
