//! Steps that change Drive.

use super::{Live, unplanned};
use crate::error::{Error, Kind, Result};
use crate::fingerprint::Stat;
use crate::lark::tree::{Completion, TaskStatus};
use crate::lark::upload::{Parent, Slot};
use crate::lark::{Entry, NodeType, Token};
use crate::mirror::apply::recheck::{self, Presence};
use crate::mirror::apply::{Effect, Twist};
use crate::mirror::plan::Move;
use crate::mirror::snapshot::{LocalFile, Remote, RemoteFile};
use crate::pool::lock;
use crate::rel_path::RelPath;
use crate::state::{Agreed, Evidence, LocalHash, RemoteHash};
use crate::transfer::{Destination, Source, Uploaded};

impl Live<'_> {
    pub(super) fn create_folder(&self, path: &RelPath) -> Result<Effect> {
        let client = self.session.client;
        let folder =
            client.create_folder(Some(&self.folder_token(&path.parent())?), path.name(), |entry| {
                self.was_listed(path, entry)
            })?;
        lock(&self.created).insert(path.clone(), folder.token.clone());
        self.agree(path, Agreed::Folder { token: folder.token.clone(), written_at: client.server_time() });
        Ok(Effect { token: Some(folder.token), ..Effect::default() })
    }

    /// Whether the scan knew an entry that stands beside `path`.
    fn was_listed(&self, path: &RelPath, entry: &Entry) -> bool {
        let listed =
            path.parent().child(&entry.name).and_then(|sibling| self.snapshot.remote.get(&sibling)?.token());
        listed == Some(&entry.token)
    }

    /// Sends the file at `path`, which the scan found at `scanned_at`.
    pub(super) fn upload(&self, path: &RelPath, scanned_at: &RelPath) -> Result<Effect> {
        let file = self.snapshot.local_file(scanned_at).ok_or_else(|| unplanned(path))?;
        let location = self.session.disk.locate(path)?;
        // Our own rename has moved the ctime of a conflict's copy.
        let stat = Stat::at(&location)
            .filter(|now| path != scanned_at && now.resembles(file.stat))
            .unwrap_or(file.stat);
        let source = Source::open(&location, stat)?;

        let (parent, old) = (self.folder_token(&path.parent())?, self.snapshot.remote_file(path));
        let name = old.and_then(|old| old.listed_name.as_deref()).unwrap_or(path.name()).to_owned();
        let destination = Destination {
            slot: Slot {
                parent: Parent::Folder(parent.clone()),
                name,
                replaces: old.map(|old| old.token.clone()),
            },
            existed: &|entry| self.was_listed(path, entry),
            last_check: &|| match old.map(|old| self.recheck.check(old, &parent)).transpose()? {
                Some(Presence::Gone) => Err(recheck::changed()),
                Some(Presence::AsListed) | None => Ok(()),
            },
        };
        let uploaded = self.session.transfers.upload(&source, &destination)?;
        self.remember(path, &LocalFile { stat, ..file.clone() }, old, &uploaded);
        let Uploaded { stored, flaw, .. } = uploaded;
        Ok(Effect {
            token: Some(stored.token),
            version: stored.version,
            url: stored.url,
            twist: flaw.map(Twist::Flawed),
        })
    }

    fn remember(&self, path: &RelPath, file: &LocalFile, old: Option<&RemoteFile>, uploaded: &Uploaded) {
        let Uploaded { stored, digest, size, flaw } = uploaded;
        // Drive holds what we sent, unless the flaw is that it does not.
        let is_stored = flaw.as_ref().is_none_or(|flaw| flaw.kind != Kind::SizeMismatch);
        let is_in_place = old.is_some_and(|old| old.token == stored.token);
        let version = stored.version.clone();
        let evidence = stored.at.filter(|_| is_stored).map(|at| match is_in_place {
            true => Evidence::Overwrote { at, version },
            false => Evidence::Created { at, version },
        });
        let known = evidence.map(|evidence| RemoteHash {
            digest: *digest,
            size: *size,
            evidence,
            path: path.clone(),
        });
        self.session.remote_hashes.record([(stored.token.clone(), known)]);
        if is_stored && (old.is_none() || is_in_place) {
            self.agree(
                path,
                Agreed::File { token: stored.token.clone(), digest: *digest, written_at: stored.at },
            );
        }
        if flaw.is_none() && file.hash.digest().is_none() && file.stat.is_settled_at(self.session.started) {
            self.session.local_hashes.put(path.clone(), LocalHash { stat: file.stat, digest: *digest });
        }
    }

    pub(super) fn move_remote(&self, moved: &Move, to: &RelPath) -> Result<()> {
        let client = self.session.client;
        let node = self.snapshot.remote.get(to).ok_or_else(|| unplanned(to))?;
        let token = node.token().ok_or_else(|| unplanned(to))?;
        let node_type = if node.file().is_some() { NodeType::File } else { NodeType::Folder };
        if let Some(via) = &moved.via {
            self.agree(via, Agreed::Waypoint { token: token.clone(), from: moved.from.clone() });
        }
        if moved.from.parent() != to.parent() {
            let folder = self.folder_token(&to.parent())?;
            self.complete(client.move_to(token, node_type, &folder)?, || client.holds(&folder, token))?;
        }
        if moved.from.name() != to.name() {
            client.rename(token, node_type, to.name())?;
        }
        let mut edits = moved.base_edits.clone();
        // Listings may for a while show the item in neither place, so its absence will need proof.
        if let Some((_, Some(Agreed::File { written_at, .. } | Agreed::Folder { written_at, .. }))) =
            edits.iter_mut().find(|(path, _)| path == to)
        {
            *written_at = client.server_time();
        }
        edits.extend(moved.via.clone().map(|via| (via, None)));
        edits.push((moved.from.clone(), Some(self.vacate(token, Some(to)))));
        self.record(edits);
        Ok(())
    }

    /// Notes that an item has left its place, and gives the same note for the base.
    fn vacate(&self, token: &Token, to: Option<&RelPath>) -> Agreed {
        lock(&self.departed).insert(token.clone());
        Agreed::Vacated { token: token.clone(), to: to.cloned(), at: self.session.client.server_time() }
    }

    pub(super) fn delete_remote(&self, path: &RelPath) -> Result<Effect> {
        let node = self.snapshot.remote.get(path).ok_or_else(|| unplanned(path))?;
        let token = node.token().ok_or_else(|| unplanned(path))?;
        let has_departed = |entry: &Entry| lock(&self.departed).contains(&entry.token);
        let effect = match node {
            Remote::File(file) => {
                let unscanned = path.lineage().filter(|step| !self.snapshot.local.contains_key(*step));
                self.session.disk.check_deleted(path, unscanned)?;
                self.delete_file(path, file)?
            }
            // Drive deletes a folder with all that it holds, online documents included.
            Remote::Folder(_) => match self.session.client.list(token) {
                Ok(listing) if listing.entries.iter().all(has_departed) => {
                    self.trash(path, token, NodeType::Folder)?
                }
                Ok(_) => return self.still_in_use(path),
                Err(error) if error.kind == Kind::NotFound => Effect::of(Twist::AlreadyDeleted),
                Err(error) => return Err(error),
            },
        };
        self.agree(path, self.vacate(token, None));
        Ok(effect)
    }

    pub(super) fn delete_file(&self, path: &RelPath, file: &RemoteFile) -> Result<Effect> {
        let effect = match self.recheck.check(file, &self.folder_token(&path.parent())?)? {
            Presence::AsListed => self.trash(path, &file.token, NodeType::File)?,
            Presence::Gone => Effect::of(Twist::AlreadyDeleted),
        };
        self.session.remote_hashes.remove(file.token.clone());
        Ok(effect)
    }

    fn trash(&self, path: &RelPath, token: &Token, node_type: NodeType) -> Result<Effect> {
        let Some(completion) = self.session.client.delete(token, node_type)? else {
            return Ok(Effect::of(Twist::AlreadyDeleted));
        };
        self.complete(completion, || {
            Ok(!self.session.client.holds(&self.folder_token(&path.parent())?, token)?)
        })?;
        Ok(Effect::default())
    }

    /// Waits for a task. One that reports failure may have taken effect all the same, so `has_happened` decides.
    fn complete(&self, completion: Completion, has_happened: impl FnOnce() -> Result<bool>) -> Result<()> {
        let Completion::Task(id) = completion else { return Ok(()) };
        match self.session.client.await_task(&id)? {
            TaskStatus::Succeeded => Ok(()),
            _ if has_happened()? => Ok(()),
            TaskStatus::Failed => {
                Err(Error::new(Kind::Api, format!("Drive's task {id} failed")).with_hint("run again"))
            }
            TaskStatus::Pending => {
                Err(Error::new(Kind::Unfinished, format!("Drive's task {id} is still running"))
                    .with_hint("run again later"))
            }
        }
    }
}
