//! Steps that change the local directory.

use super::{Live, unplanned};
use crate::error::Result;
use crate::fingerprint::Digest;
use crate::lark::export::Order;
use crate::mirror::apply::Effect;
use crate::mirror::plan::Move;
use crate::mirror::snapshot::{Local, Origin, Remote, RemoteFile};
use crate::pool::lock;
use crate::rel_path::RelPath;
use crate::state::Agreed;
use crate::transfer::Part;

/// A whole file beside its target, and what the base is to say once it is installed.
struct Arrival {
    part: Part,
    digest: Digest,
    agreed: Agreed,
}

impl Live<'_> {
    pub(super) fn make_dir(&self, dir: &RelPath) -> Result<()> {
        if let (true, Some(Remote::Folder(Some(token)))) =
            (self.session.disk.make_dir(dir)?, self.snapshot.remote.get(dir))
        {
            self.agree(dir, Agreed::Folder { token: token.clone(), written_at: None });
        }
        Ok(())
    }

    pub(super) fn download(&self, path: &RelPath) -> Result<()> {
        let Arrival { part, digest, agreed } = self.fetch(path)?;
        self.session.disk.install(part, digest, path, self.snapshot.local_file(path))?;
        self.agree(path, agreed);
        Ok(())
    }

    /// Downloads first, so that a failure there leaves the local file under its own name.
    pub(super) fn keep_both(&self, path: &RelPath, copy: &RelPath) -> Result<()> {
        let disk = &self.session.disk;
        let Arrival { part, digest, agreed } = self.fetch(path)?;
        // A record of an earlier copy of this name would make the new one look deleted on Drive.
        self.forget(copy);
        disk.rename(path, copy, self.snapshot.local_file(path))?;
        disk.install(part, digest, path, None)
            .map_err(|error| error.during(format!("the local file is now {copy:?}")))?;
        self.agree(path, agreed);
        Ok(())
    }

    fn fetch(&self, path: &RelPath) -> Result<Arrival> {
        let session = self.session;
        let file = self.snapshot.remote_file(path).ok_or_else(|| unplanned(path))?;
        for dir in path.ancestors().filter(|dir| !matches!(self.snapshot.local.get(dir), Some(Local::Dir))) {
            self.make_dir(&dir)?;
        }
        let dir = session.disk.checked(&path.parent())?;
        let staged = lock(&self.staged).remove(&file.token).filter(|(part, _)| part.can_reach(&dir));
        let of_file = |digest| Agreed::File { token: file.token.clone(), digest, written_at: None };
        if let Some((part, fetched)) = staged {
            return Ok(Arrival { part, digest: fetched.digest, agreed: of_file(fetched.digest) });
        }
        let mut part = Part::create(&dir, &dir.join(path.name()))?;
        let (digest, agreed) = match file.origin {
            Origin::Export(node_type, format) => {
                let order =
                    Order { document: &file.token, node_type, format, sub_id: None, only_schema: false };
                self.export(file, &order, &mut part)?
            }
            Origin::Plain | Origin::Duplicate => {
                let digest = session.download(path, file, Some(&mut part))?.digest;
                (digest, of_file(digest))
            }
        };
        session.seal(&mut part, path, file)?;
        Ok(Arrival { part, digest, agreed })
    }

    /// Two exports of one revision may differ, so only the document's time can tell that it has not changed.
    fn export(&self, file: &RemoteFile, order: &Order, part: &mut Part) -> Result<(Digest, Agreed)> {
        let asked_at = self.session.client.server_time();
        let digest = self.session.transfers.export(order, part)?.finished()?.digest;
        let time = file.modified.filter(|time| time.is_settled_at(asked_at));
        Ok((digest, Agreed::Export { token: file.token.clone(), digest, time }))
    }

    pub(super) fn move_local(&self, moved: &Move, to: &RelPath) -> Result<()> {
        self.session.disk.rename(&moved.from, to, self.snapshot.local_file(to))?;
        self.record(moved.base_edits.clone());
        Ok(())
    }

    pub(super) fn delete_local(&self, path: &RelPath) -> Result<Effect> {
        match self.snapshot.local_file(path) {
            Some(file) => self.session.disk.delete_file(path, file)?,
            None if self.session.disk.delete_dir(path)? => {}
            None => return self.still_in_use(path),
        }
        self.forget(path);
        Ok(Effect::default())
    }
}
