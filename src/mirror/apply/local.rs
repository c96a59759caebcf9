//! Steps that change the local directory.

use std::sync::Mutex;

use super::effect::{Effect, Exception, unplanned};
use crate::access;
use crate::error::{Error, ErrorKind, Result};
use crate::exclude::IGNORE_FILE;
use crate::fingerprint::{self, Digest, Stat};
use crate::lark::export::Order;
use crate::lark::{Timestamp, Token};
use crate::mirror::memory::ledger::Ledger;
use crate::mirror::model::node::{Document, Hash, Local, LocalFile, Remote};
use crate::mirror::model::session::Session;
use crate::mirror::model::snapshot::Snapshot;
use crate::mirror::model::step::{Move, Reason, Reuse};
use crate::mirror::remote::evidence::Staged;
use crate::pool::lock;
use crate::rel_path::RelPath;
use crate::state::Agreed;
use crate::state::journal::{Note, Overwrite, Write};
use crate::transfer::{Part, Sink};

pub struct DiskWriter<'a> {
    pub session: &'a Session<'a>,
    pub snapshot: &'a Snapshot,
    pub ledger: &'a Ledger<'a>,
    pub staged: &'a Staged,
}

/// A whole file beside its target, and what the base is to say once it is installed.
struct Arrival {
    part: Part,
    digest: Digest,
    agreed: Agreed,
}

impl DiskWriter<'_> {
    pub fn make_dir(&self, dir: &RelPath) -> Result<()> {
        if let (true, Some(Remote::Folder(Some(token), _))) =
            (self.session.disk.make_dir(dir)?, self.snapshot.remote.get(dir))
        {
            self.ledger.agree(dir, Agreed::Folder { token: token.clone() });
        }
        Ok(())
    }

    /// Downloads a file, or exports a document.
    pub fn bring(&self, path: &RelPath, content: Option<Digest>) -> Result<()> {
        self.install(self.fetch(path, content)?, path, self.snapshot.any_local_file(path))
    }

    pub fn reuse(&self, path: &RelPath, &Reuse { ref from, digest, takes_it }: &Reuse) -> Result<Effect> {
        let (agreed, modified) = match self.snapshot.remote.get(path) {
            Some(Remote::File(file)) => (Agreed::File { token: file.token.clone(), digest }, file.modified),
            Some(Remote::Document(document)) => {
                (export_record(document, digest, document.modified), document.modified)
            }
            _ => return Err(unplanned(path)),
        };
        if takes_it && self.take(from, path, &agreed).is_ok() {
            return Ok(Effect::default());
        }
        let mut part = self.part_for(path)?;
        let copied = self.session.disk.locate(from).and_then(|original| {
            access::inherit_with_directories(part.path(), &original);
            part.append_file(&original)
        });
        if copied.ok() != Some(digest) {
            drop(part);
            return self.bring(path, None).map(|()| Effect { could_not_reuse: true, ..Effect::default() });
        }
        self.session.seal(&mut part, path, modified)?;
        self.install(Arrival { part, digest, agreed }, path, self.snapshot.any_local_file(path))?;
        Ok(Effect::default())
    }

    /// Renames the file, if it holds what is to be `agreed` and nothing stands at the new path.
    fn take(&self, from: &RelPath, to: &RelPath, agreed: &Agreed) -> Result<()> {
        let (disk, file) =
            (&self.session.disk, self.snapshot.any_local_file(from).ok_or_else(|| unplanned(from))?);
        let location = disk.locate(from)?;
        if Some(Digest::of_file(&location, file.stat)?) != agreed.digest() {
            return Err(fingerprint::changed(&location));
        }
        self.make_dirs_for(to)?;
        self.ledger.intend(to, Write::Install(agreed.clone()));
        let renamed = disk.rename(from, to, Some(file));
        self.ledger.conclude(to, renamed.is_ok().then(|| (to.clone(), Some(agreed.clone()))).as_slice());
        renamed
    }

    /// Downloads first, so that a failure there leaves the local file under its own name.
    pub fn keep_both(
        &self,
        path: &RelPath,
        conflict_copy: &RelPath,
        content: Option<Digest>,
    ) -> Result<Effect> {
        let local = self.snapshot.local_file(path).ok_or_else(|| unplanned(path))?;
        let arrival = self.fetch(path, content)?;
        // A record of an earlier conflict copy of this name would make the new one look deleted on Drive.
        self.ledger.forget(conflict_copy);
        self.session.disk.rename(path, conflict_copy, Some(local))?;
        self.install(arrival, path, None)
            .map_err(|error| error.during(format!("the local file is now {conflict_copy:?}")))?;
        Ok(self.made_conflict_copy(conflict_copy, local.hash.clone()))
    }

    pub fn recover_edit(&self, conflict_copy: &RelPath, overwrite: &Overwrite) -> Result<Effect> {
        let buried = overwrite.buried.as_ref().ok_or_else(|| unplanned(conflict_copy))?;
        let forget = || self.session.journal.remove([Note::Overwrite(overwrite.clone())]);
        let mut part = self.part_for(conflict_copy)?;
        match self.staged_for(conflict_copy, &overwrite.token, Some(buried.digest)) {
            Some(staged) => part = staged,
            None => {
                let sink = Sink::Part(&mut part);
                let download =
                    self.session.transfers.download_to(&overwrite.token, Some(&buried.version), sink);
                download
                    .inspect_err(|error| {
                        if error.kind == ErrorKind::NotFound {
                            forget()
                        }
                    })
                    .map_err(lost_edit)?;
            }
        }
        access::inherit(part.path(), &overwrite.path.under(&self.session.job.root));
        self.ledger.forget(conflict_copy);
        self.session.disk.install(part, buried.digest, conflict_copy, None)?;
        forget();
        Ok(self.made_conflict_copy(conflict_copy, Hash::Known(buried.digest)))
    }

    fn made_conflict_copy(&self, path: &RelPath, hash: Hash) -> Effect {
        let stat = Stat::at(&path.under(&self.session.job.root));
        Effect {
            conflict_copy: stat.map(|stat| Box::new((path.clone(), LocalFile { stat, hash }))),
            ..Effect::default()
        }
    }

    fn install(
        &self,
        Arrival { part, digest, agreed }: Arrival,
        path: &RelPath,
        old: Option<&LocalFile>,
    ) -> Result<()> {
        // Each of two ignore files could otherwise rely on a rule that the other is dropping.
        static ARRIVING_RULES: Mutex<()> = Mutex::new(());
        let _turn = (path.name() == IGNORE_FILE).then(|| lock(&ARRIVING_RULES));
        if path.name() == IGNORE_FILE {
            self.session
                .job
                .excludes
                .admit(path, part.path(), &|path| self.snapshot.listed_at(path).is_some())?;
        }
        self.vouch_for_base(path);
        self.ledger.intend(path, Write::Install(agreed.clone()));
        let installed = self
            .session
            .disk
            .install(part, digest, path, old)
            .inspect_err(|error| self.distrust(path, error));
        self.ledger
            .conclude_arrival(path, installed.is_ok().then(|| (path.clone(), Some(agreed))).as_slice());
        installed
    }

    fn vouch_for_base(&self, path: &RelPath) {
        if let Some(digest) = self.snapshot.base.get(path).and_then(Agreed::digest) {
            self.session.disk.note_held_by_drive(digest);
        }
    }

    /// A file can change with its stat intact, and the next run must not believe its remembered hash again.
    fn distrust(&self, path: &RelPath, error: &Error) {
        if error.kind == ErrorKind::LocalFileChanged {
            self.session.local_hashes.remove(path.clone());
        }
    }

    fn fetch(&self, path: &RelPath, content: Option<Digest>) -> Result<Arrival> {
        let mut part = self.part_for(path)?;
        let (digest, agreed, modified) = match self.snapshot.remote.get(path) {
            Some(Remote::File(file)) => {
                let agreed = |digest| Agreed::File { token: file.token.clone(), digest };
                if let (Some(part), Some(digest)) = (self.staged_for(path, &file.token, content), content) {
                    return Ok(Arrival { part, digest, agreed: agreed(digest) });
                }
                let digest = self.session.download(path, file, Some(&mut part))?.digest;
                (digest, agreed(digest), file.modified)
            }
            Some(Remote::Document(document)) => {
                let asked_at = self.session.client.server_time();
                let digest = self.export(path, document, &mut part)?;
                let settled = document
                    .modified
                    .filter(|time| time.is_settled_at(asked_at.or(self.session.server_time_at_start())));
                (digest, export_record(document, digest, settled), document.modified)
            }
            _ => return Err(unplanned(path)),
        };
        self.session.seal(&mut part, path, modified)?;
        Ok(Arrival { part, digest, agreed })
    }

    fn export(&self, path: &RelPath, document: &Document, part: &mut Part) -> Result<Digest> {
        let format = document.format.ok_or_else(|| unplanned(path))?;
        let order = Order {
            document: &document.token,
            node_type: document.node_type,
            format,
            sub_id: None,
            only_schema: false,
        };
        Ok(self.session.transfers.export(&order, part)?.finished()?.digest)
    }

    fn make_dirs_for(&self, path: &RelPath) -> Result<()> {
        for dir in path.ancestors().filter(|dir| !matches!(self.snapshot.local.get(dir), Some(Local::Dir))) {
            self.make_dir(&dir)?;
        }
        Ok(())
    }

    /// Makes the directories that lead to `path`, and an empty file beside it.
    fn part_for(&self, path: &RelPath) -> Result<Part> {
        self.make_dirs_for(path)?;
        let dir = self.session.disk.checked(&path.parent())?;
        Part::create(&dir, &dir.join(path.name()))
    }

    fn staged_for(&self, path: &RelPath, file: &Token, content: Option<Digest>) -> Option<Part> {
        self.staged
            .take(file, content?)
            .filter(|part| part.can_reach(&path.parent().under(&self.session.job.root)))
    }

    pub fn rename(&self, moved: &Move, to: &RelPath) -> Result<()> {
        self.session.disk.rename(&moved.from, to, self.snapshot.local_file(to))?;
        self.ledger.record_arrivals(&moved.base_edits);
        Ok(())
    }

    pub fn delete(&self, path: &RelPath) -> Result<Effect> {
        let disk = &self.session.disk;
        self.vouch_for_base(path);
        match self.snapshot.any_local_file(path) {
            Some(file) => disk.delete_file(path, file).inspect_err(|error| self.distrust(path, error))?,
            None if disk.delete_dir(path)? => {}
            None => return Ok(Exception::Skipped(Reason::NotEmpty).into()),
        }
        self.ledger.forget(path);
        Ok(Effect::default())
    }
}

fn export_record(document: &Document, digest: Digest, time: Option<Timestamp>) -> Agreed {
    let node = document.wiki.as_ref().map(|place| place.node.clone());
    Agreed::Export { token: document.token.clone(), digest, time, node }
}

fn lost_edit(error: Error) -> Error {
    if error.kind.is_stop() {
        error
    } else {
        error.during("cannot fetch the edit that an earlier upload overwrote")
    }
}
