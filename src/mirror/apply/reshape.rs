//! Steps that change the shape of the remote tree: new folders, moves and deletions.

use super::remote::{DriveWriter, creation};

use super::effect::{Effect, Exception, unplanned};
use super::recheck::{self, Presence};
use crate::error::Result;
use crate::lark::Entry;
use crate::lark::NodeType;
use crate::mirror::disk::collision;
use crate::mirror::model::node::{Remote, RemoteFile};
use crate::mirror::model::step::{Move, Reason};
use crate::mirror::remote::tree::{self, Deletion, NewItem, TreeItem};
use crate::rel_path::RelPath;
use crate::state::Agreed;
use crate::state::journal::Write;

impl DriveWriter<'_> {
    pub fn create_folder(&self, path: &RelPath) -> Result<Effect> {
        let parent = &self.places.parent_of(path)?;
        if self.can_send() {
            self.ledger.intend(path, creation(None));
        }
        let existed = &|entry: &Entry| self.was_listed(path, entry);
        let created = tree::create(
            self.session.client,
            NewItem { parent, title: path.name(), is_folder: true, existed },
        );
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
        let item = TreeItem { token, node: None, node_type };
        if moved.from.parent() != to.parent() {
            tree::move_to(client, item, &self.places.parent_of(to)?)?;
        }
        if moved.from.name() != to.name() {
            tree::rename(client, &self.snapshot.top, item, to.name())?;
        }
        self.note_vacated(&moved.from, token, Some(to));
        // Listings may for a while show the item in neither place, so its absence will need proof.
        self.note_written(to, token, is_folder);
        self.ledger.conclude(moved.via.as_ref().unwrap_or(to), &moved.base_edits);
        Ok(())
    }

    pub fn delete(&self, path: &RelPath) -> Result<Effect> {
        let (token, deletion) = match self.snapshot.remote.get(path) {
            Some(Remote::Duplicate(duplicate)) => {
                return self.delete_file(path, &duplicate.file, || Ok(())).map(effect_of);
            }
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
            // A listing may not show what this run has put there.
            Some(Remote::Folder(Some(token), _)) if self.places.has_added_below(path) => {
                (token, Deletion::NotEmpty)
            }
            Some(Remote::Folder(Some(token), _)) => {
                (token, tree::delete_empty_folder(self.session.client, token, self.places.departed())?)
            }
            _ => return Err(unplanned(path)),
        };
        if deletion != Deletion::NotEmpty {
            self.session.journal.forget_written(token);
            self.note_vacated(path, token, None);
            self.ledger.forget(path);
        }
        Ok(effect_of(deletion))
    }

    fn delete_file(
        &self,
        path: &RelPath,
        file: &RemoteFile,
        check_here: impl Fn() -> Result<()> + Send + Sync + 'static,
    ) -> Result<Deletion> {
        let target = self.target(path, file)?;
        check_here()?;
        let presence = self.recheck.check(self.session.client, &target)?;
        let client = self
            .session
            .client
            .checking(move |client| check_here().and_then(|()| recheck::afresh(client, &target).map(drop)));
        let item = TreeItem {
            token: &file.token,
            node: file.wiki.as_ref().map(|place| &place.node),
            node_type: NodeType::File,
        };
        let deletion = match presence {
            Presence::Gone => Deletion::WasGone,
            Presence::AsListed => tree::delete(&client, &self.snapshot.top, item)?,
        };
        self.session.remote_hashes.remove(file.token.clone());
        Ok(deletion)
    }
}

fn effect_of(deletion: Deletion) -> Effect {
    match deletion {
        Deletion::Done => Effect::default(),
        Deletion::WasGone => Exception::AlreadyDeleted.into(),
        Deletion::NotEmpty => Exception::Skipped(Reason::NotEmpty).into(),
    }
}
