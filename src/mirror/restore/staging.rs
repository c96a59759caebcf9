//! The folder through which files and imports pass on their way into a wiki, since nothing can be imported there.
//! It lies at the top of the identity's own Drive, and is removed once it is empty.

use std::collections::HashSet;

use super::holdings::Held;
use super::journal::Journal;
use crate::error::{Error, ErrorKind, Reach, Result};
use crate::fingerprint::Digest;
use crate::lark::Entry;
use crate::lark::{Client, NodeType, Token};
use crate::mirror::remote::source::Source;
use crate::mirror::remote::tree::{self, Deletion, NewItem};
use crate::state::restored::{Made, Step, Subject};

/// Finding the top of the Drive, listing it, and making the folder.
pub const CALLS_TO_OPEN: u64 = 3;
/// A last listing, the deletion and its polls.
pub const CALLS_TO_REMOVE: u64 = 4;

pub struct Staging {
    /// The same for each run into one target, so that a folder whose record is lost is used again.
    name: String,
    pub folder: Option<Token>,
    /// What it held when it was found.
    pub held: Vec<Held>,
}

impl Staging {
    /// Makes no call unless an earlier run may have left the folder.
    pub fn find(client: &Client, journal: &Journal, target: &str) -> Result<Staging> {
        let name = format!("larkferry-restore-{}", &Digest::of(target).to_string()[..12]);
        let mut staging = Staging { name, folder: None, held: Vec::new() };
        match journal.step(&Subject::Staging) {
            Some(Step::Made(made)) => staging.adopt(client, journal, made.token)?,
            Some(_) => drop(staging.look_at_top(client, journal)?),
            None => {}
        }
        if staging.folder.is_none() {
            journal.forget(&Subject::Staging);
        }
        Ok(staging)
    }

    /// The folder, which is made if there is none.
    pub fn open(&mut self, client: &Client, journal: &Journal) -> Result<Token> {
        if let Some(folder) = &self.folder {
            return Ok(folder.clone());
        }
        let explain = |error: Error| {
            error
                .during("cannot make a staging folder at the top of this identity's Drive")
                .with_reach(Reach::Batch)
        };
        let (top, namesakes) = self.look_at_top(client, journal).map_err(explain)?;
        if let Some(folder) = &self.folder {
            return Ok(folder.clone());
        }
        let create = || {
            let (parent, existed) =
                (&Source::Folder(top.clone()), &|entry: &Entry| namesakes.contains(&entry.token));
            let folder =
                tree::create(client, NewItem { parent, title: &self.name, is_folder: true, existed })?;
            Ok(Made::whole(folder.token, None, None))
        };
        let folder = journal.making(&Subject::Staging, &create).map_err(explain)?.token;
        Ok(self.folder.insert(folder).clone())
    }

    /// Gives the top of the Drive, and the folders of our name that its listing shows.
    fn look_at_top(&mut self, client: &Client, journal: &Journal) -> Result<(Token, Vec<Token>)> {
        let top = client.root_folder()?;
        let mut namesakes = client.list(&top)?.entries;
        namesakes.retain(|entry| entry.node_type == NodeType::Folder && entry.name == self.name);
        if let Some(newest) = namesakes.last() {
            self.adopt(client, journal, newest.token.clone())?;
        }
        Ok((top, namesakes.into_iter().map(|entry| entry.token).collect()))
    }

    /// Does nothing if the folder has been deleted.
    fn adopt(&mut self, client: &Client, journal: &Journal, folder: Token) -> Result<()> {
        let listing = match client.list(&folder) {
            Err(error) if error.kind == ErrorKind::NotFound => return Ok(()),
            listing => listing?,
        };
        self.held = listing.entries.into_iter().map(|entry| Held::of_entry(entry, &folder)).collect();
        journal.note_seen(&Subject::Staging, &Made::whole(folder.clone(), None, None));
        self.folder = Some(folder);
        Ok(())
    }

    /// `arrived` are the items that are known to be in the wiki. False if anything else is in the folder.
    pub fn remove(&self, client: &Client, journal: &Journal, arrived: HashSet<Token>) -> Result<bool> {
        let Some(folder) = &self.folder else { return Ok(true) };
        let deletion = tree::delete_empty_folder(client, folder, arrived);
        if deletion
            .map_err(|error| error.during(format!("the staging folder {} was not deleted", self.name)))?
            == Deletion::NotEmpty
        {
            return Ok(false);
        }
        journal.forget(&Subject::Staging);
        Ok(true)
    }

    pub fn name(&self) -> &str {
        &self.name
    }
}
