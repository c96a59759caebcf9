//! What every step that changes Drive needs: its target, and the notes that it leaves for the next run.

use super::places::Places;
use super::recheck::{ListedFile, Recheck};
use crate::error::{Error, Result};
use crate::fingerprint::Digest;
use crate::lark::{Entry, Token};
use crate::mirror::memory::ledger::Ledger;
use crate::mirror::model::node::RemoteFile;
use crate::mirror::model::session::Session;
use crate::mirror::model::snapshot::Snapshot;
use crate::mirror::plan::Plan;
use crate::mirror::remote::lag;
use crate::mirror::remote::tree::may_have_landed;
use crate::rel_path::RelPath;
use crate::state::journal::{Note, Vacated, Write, Written};

pub struct DriveWriter<'a> {
    pub session: &'a Session<'a>,
    pub snapshot: &'a Snapshot,
    pub ledger: &'a Ledger<'a>,
    pub places: &'a Places<'a>,
    pub recheck: Recheck<'a>,
}

impl<'a> DriveWriter<'a> {
    pub fn new(
        session: &'a Session,
        snapshot: &'a Snapshot,
        plan: &'a Plan,
        ledger: &'a Ledger,
        places: &'a Places,
    ) -> DriveWriter<'a> {
        DriveWriter { session, snapshot, ledger, places, recheck: Recheck::new(snapshot, plan) }
    }

    pub fn target(&self, path: &RelPath, file: &RemoteFile) -> Result<ListedFile> {
        let parent = self.places.parent_of(path)?;
        Ok(ListedFile { token: file.token.clone(), modified: file.modified, parent })
    }

    /// Whether the scan knew an entry that stands beside `path`.
    pub fn was_listed(&self, path: &RelPath, entry: &Entry) -> bool {
        path.parent().child(&entry.name).and_then(|sibling| self.snapshot.remote_token(&sibling))
            == Some(&entry.token)
    }

    pub fn note_written(&self, path: &RelPath, token: &Token, is_folder: bool) {
        self.places.add(path, token.clone());
        let written = |at| Note::Written(Written { path: path.clone(), token: token.clone(), is_folder, at });
        self.session.journal.add(self.session.client.server_time().map(written));
    }

    pub fn note_vacated(&self, path: &RelPath, token: &Token, to: Option<&RelPath>) {
        self.places.remove(token);
        let vacated =
            |at| Note::Vacated(Vacated { path: path.clone(), token: token.clone(), to: to.cloned(), at });
        self.session.journal.add(self.session.client.server_time().map(vacated));
    }

    /// A write that the budget will refuse needs no intent, which would cost the next run a call or a wait.
    pub fn can_send(&self) -> bool {
        self.session.client.meter().calls_left() != Some(0)
    }

    /// Closes the intent of a write that the service refused. After any other error it may have landed.
    pub fn abandon(&self, path: &RelPath, error: &Error) {
        if !may_have_landed(error) {
            self.ledger.conclude(path, &[]);
        }
    }
}

pub fn creation(digest: Option<Digest>) -> Write {
    Write::Create { digest, started: lag::now() }
}
