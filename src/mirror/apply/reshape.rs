//! Steps that change the shape of the remote tree: new folders, moves and deletions.

use super::remote::{DriveWriter, creation};
use std::sync::Arc;

use super::effect::{Effect, Exception, unplanned};
use super::recheck::{self, Presence};
use crate::error::{Error, ErrorKind, Result};
use crate::lark::{Client, NodeType, Token};
use crate::mirror::disk::collision;
use crate::mirror::model::node::{Remote, RemoteFile};
use crate::mirror::model::step::{Move, Reason};
use crate::mirror::remote::source::Source;
use crate::mirror::remote::tasks::complete;
use crate::rel_path::RelPath;
use crate::state::Agreed;
use crate::state::journal::Write;

impl DriveWriter<'_> {
    pub fn create_folder(&self, path: &RelPath) -> Result<Effect> {
        let parent = self.parent_of(path)?;
        if self.can_send() {
            self.ledger.intend(path, creation(None));
        }
        let created = self
            .session
            .client
            .create_folder(Some(&parent), path.name(), |entry| self.was_listed(path, entry));
        let token = created.inspect_err(|error| self.abandon(path, error))?.token;
        self.note_written(path, &token, true);
        self.ledger.conclude(path, &[(path.clone(), Some(Agreed::Folder { token: token.clone() }))]);
        Ok(Effect { token: Some(token), ..Effect::default() })
    }

    pub fn relocate(&self, moved: &Move, to: &RelPath) -> Result<()> {
        let client = self.session.client;
        let token = self.snapshot.remote_token(to).ok_or_else(|| unplanned(to))?;
        let is_folder = self.snapshot.remote_file(to).is_none();
        let node_type = if is_folder { NodeType::Folder } else { NodeType::File };
        if let Some(via) = &moved.via {
            self.ledger.intend(via, Write::Move { token: token.clone(), from: moved.from.clone() });
        }
        if moved.from.parent() != to.parent() {
            let folder = self.parent_of(to)?;
            complete(client, client.move_to(token, node_type, &folder)?, || client.holds(&folder, token))?;
        }
        if moved.from.name() != to.name() {
            client.rename(token, node_type, to.name())?;
        }
        self.note_vacated(&moved.from, token, Some(to));
        // Listings may for a while show the item in neither place, so its absence will need proof.
        self.note_written(to, token, is_folder);
        self.ledger.conclude(moved.via.as_ref().unwrap_or(to), &moved.base_edits);
        Ok(())
    }

    pub fn delete(&self, path: &RelPath) -> Result<Effect> {
        let (token, effect) = match self.snapshot.remote.get(path) {
            Some(Remote::Duplicate(duplicate)) => return self.delete_file(path, &duplicate.file, || Ok(())),
            Some(Remote::File(file)) => {
                let root = &self.session.job.root;
                let unscanned = path.lineage().filter(|step| !self.snapshot.local.contains_key(*step));
                let (location, unscanned) =
                    (path.under(root), unscanned.map(|step| root.join(step)).collect::<Vec<_>>());
                (
                    &file.token,
                    self.delete_file(path, file, move || collision::check_deleted(&location, &unscanned))?,
                )
            }
            Some(Remote::Folder(Some(token), _)) => match self.delete_folder(path, token) {
                Err(error) if error.kind == ErrorKind::PathTypeConflict => {
                    return Ok(Exception::Skipped(Reason::NotEmpty).into());
                }
                effect => (token, effect?),
            },
            _ => return Err(unplanned(path)),
        };
        self.note_vacated(path, token, None);
        self.ledger.forget(path);
        Ok(effect)
    }

    fn delete_file(
        &self,
        path: &RelPath,
        file: &RemoteFile,
        check_here: impl Fn() -> Result<()> + Send + Sync + 'static,
    ) -> Result<Effect> {
        let target = self.target(path, file)?;
        check_here()?;
        let presence = self.recheck.check(self.session.client, &target)?;
        let client = self
            .session
            .client
            .checking(move |client| check_here().and_then(|()| recheck::afresh(client, &target).map(drop)));
        let was_there = match (presence, &file.wiki, &self.snapshot.top) {
            (Presence::Gone, ..) => false,
            (_, Some(place), Source::WikiLevel { space, .. }) => {
                client.delete_wiki_node(space, &place.node)?
            }
            _ => self.trash(&client, path, &file.token, NodeType::File)?,
        };
        self.session.remote_hashes.remove(file.token.clone());
        self.session.journal.forget_written(&file.token);
        Ok(if was_there { Effect::default() } else { Exception::AlreadyDeleted.into() })
    }

    /// Drive deletes a folder with all that it holds, online documents included.
    fn delete_folder(&self, path: &RelPath, folder: &Token) -> Result<Effect> {
        let not_empty = || Error::new(ErrorKind::PathTypeConflict, "the folder is not empty");
        if self.places.has_added_below(path) {
            return Err(not_empty());
        }
        let (token, departed) = (folder.clone(), self.places.departed());
        let exists_empty = Arc::new(move |client: &Client| match client.list(&token) {
            Ok(listing) if listing.entries.iter().all(|entry| departed.contains(&entry.token)) => Ok(true),
            Ok(_) => Err(not_empty()),
            Err(error) if error.kind == ErrorKind::NotFound => Ok(false),
            Err(error) => Err(error),
        });
        let again = Arc::clone(&exists_empty);
        let client = self.session.client.checking(move |client| again(client).map(drop));
        let was_there =
            exists_empty(self.session.client)? && self.trash(&client, path, folder, NodeType::Folder)?;
        self.session.journal.forget_written(folder);
        Ok(if was_there { Effect::default() } else { Exception::AlreadyDeleted.into() })
    }

    /// False if it was gone already.
    fn trash(&self, client: &Client, path: &RelPath, token: &Token, node_type: NodeType) -> Result<bool> {
        let Some(completion) = client.delete(token, node_type)? else { return Ok(false) };
        complete(client, completion, || Ok(!client.holds(&self.parent_of(path)?, token)?))?;
        Ok(true)
    }
}
