//! The manifest's part in a run: it stands in for lost state, and a pull keeps it current.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use crate::error::{Error, ErrorKind, Result};
use crate::fingerprint::{Digest, Stat};
use crate::lark::{NodeType, Timestamp, Token};
use crate::manifest::{Entry, EntryKind, LeftOut, Manifest, Pull};
use crate::mirror::disk::lock::lock_root;
use crate::mirror::model::job::Job;
use crate::mirror::model::node::{Aside, Local, Remote, WikiPlace};
use crate::mirror::model::policy::Side;
use crate::mirror::model::session::Session;
use crate::mirror::model::snapshot::Snapshot;
use crate::mirror::report::item::Action;
use crate::mirror::report::left_out;
use crate::mirror::report::outcome::RunOutcome;
use crate::observer::Observer;
use crate::pool::lock;
use crate::rel_path::RelPath;
use crate::state::{Agreed, BaseTree, Evidence};

pub struct Kept {
    root: PathBuf,
    manifest: Mutex<Manifest>,
}

/// `None` if the directory has no manifest, and is not to get one.
pub fn open(session: &Session) -> Result<Option<Kept>> {
    let job = session.job;
    let manifest = Manifest::load(&job.root)?.or_else(|| job.manifest.then(Manifest::default));
    if let Some(manifest) = &manifest {
        check_source(job, manifest)?;
    }
    Ok(manifest.map(|manifest| Kept { root: job.root.clone(), manifest: Mutex::new(manifest) }))
}

fn check_source(job: &Job, manifest: &Manifest) -> Result<()> {
    let is_other = !manifest.entries.is_empty() && !job.source.is_named(&manifest.source);
    if !is_other || job.allows_other_target || !job.policy.writes(Side::Local) {
        return Ok(());
    }
    let message = format!(
        "{} is a backup of the {}, and not of the {}",
        job.root.display(),
        manifest.source,
        job.source.key()
    );
    Err(Error::new(ErrorKind::InvalidArgument, message).with_hint(
        "check the token and --local-dir; if the source has really changed, run once with --other-target",
    ))
}

/// For a pull that could not start, or was refused. A run that is at work in the directory will tell how it ends.
pub fn mark_unfinished(root: &Path, observer: &dyn Observer) {
    let Ok(_lock) = lock_root(root, observer) else { return };
    if let Ok(Some(mut manifest)) = Manifest::load(root)
        && let Err(error) = manifest.save_as_unfinished(root)
    {
        observer.warn(&format!("+verify will not know that this pull has failed: {error}"));
    }
}

impl Kept {
    /// What the base held after the last pull, each with the time for which its hash holds.
    pub fn stand_ins(&self) -> impl Iterator<Item = (RelPath, Agreed, Option<Timestamp>)> + use<> {
        let stand_in = |entry: &Entry| {
            let (token, time) = (entry.token.clone(), entry.time);
            let agreed = match entry.kind {
                EntryKind::Folder => Agreed::Folder { token },
                EntryKind::File => Agreed::File { token, digest: entry.sha256? },
                EntryKind::Export => {
                    Agreed::Export { token, digest: entry.sha256?, time, node: entry.node.clone() }
                }
                EntryKind::Page | EntryKind::Asset => return None,
            };
            Some((entry.path.clone(), agreed, time))
        };
        lock(&self.manifest).entries.iter().filter_map(stand_in).collect::<Vec<_>>().into_iter()
    }

    /// Marks the pull as unfinished, so that a kill from here on shows.
    pub fn begin(&self) -> Result<()> {
        lock(&self.manifest).save_as_unfinished(&self.root)
    }

    /// `base` is as the pull has left it.
    pub fn finish(
        &self,
        session: &Session,
        snapshot: &Snapshot,
        base: &BaseTree,
        outcome: &RunOutcome,
    ) -> Result<()> {
        let last = std::mem::take(&mut *lock(&self.manifest));
        let pulled = Pulled::new(session, snapshot, base, outcome, &last);
        let mut listed: Vec<Entry> =
            snapshot.remote.iter().filter_map(|(path, node)| pulled.entry(path, node)).collect();
        listed.extend(pulled.pages(session));
        let paged: HashSet<&Token> =
            listed.iter().filter(|it| it.kind == EntryKind::Page).map(|page| &page.token).collect();
        let is_in_source = |item: &&left_out::LeftOut| {
            snapshot.remote.contains_key(&item.rel_path)
                && item.file_token.as_ref().is_none_or(|it| !paged.contains(it))
        };
        let left_out = outcome.left_out.iter().filter(is_in_source).map(|item| LeftOut {
            path: item.rel_path.clone(),
            reason: serde_json::json!(item.reason).as_str().unwrap_or_default().into(),
            node_type: item.node_type,
            token: item.file_token.clone(),
        });
        // The scan has dropped whatever the source has at such a path, so the backup may lack it.
        let is_in_the_way = |node: &Local| matches!(node, Local::Aside(Aside::Symlink | Aside::SpecialFile));
        let blocked = snapshot.local.iter().filter(|(_, node)| is_in_the_way(node)).map(|(path, _)| {
            LeftOut { path: path.clone(), reason: "link_in_the_way".into(), node_type: None, token: None }
        });
        let left_out = left_out.chain(blocked).collect();
        let has_failed = outcome.unread.is_some() || outcome.items.iter().any(|item| item.failure.is_some());
        let pull = Pull {
            source: session.job.source.key(),
            finished: !has_failed && outcome.not_attempted == 0 && outcome.stopped_by.is_none(),
            listed,
            left_out,
            is_unseen: &|path| snapshot.is_aside(path),
            is_on_disk: &|entry| is_on_disk(&self.root, entry),
        };
        last.after(pull).save(&self.root)
    }
}

/// What cannot be looked at is taken to be there, or one unreadable directory would empty the manifest.
fn is_on_disk(root: &Path, entry: &Entry) -> bool {
    match entry.path.under(root).symlink_metadata() {
        Ok(found) => found.is_dir() == (entry.kind == EntryKind::Folder),
        Err(cause) => cause.kind() == std::io::ErrorKind::PermissionDenied,
    }
}

/// Turns the remote tree of a pull into entries.
struct Pulled<'a> {
    root: &'a Path,
    snapshot: &'a Snapshot,
    base: &'a BaseTree,
    last: &'a Manifest,
    /// The listed time at which each file is known to have had each content.
    settled: HashMap<Token, (Digest, Timestamp)>,
    /// The title and place of each wiki page, which its directory shares.
    wiki: HashMap<&'a Token, (&'a str, &'a WikiPlace)>,
}

impl<'a> Pulled<'a> {
    fn new(
        session: &'a Session,
        snapshot: &'a Snapshot,
        base: &'a BaseTree,
        outcome: &RunOutcome,
        last: &'a Manifest,
    ) -> Pulled<'a> {
        // The report covers a run that could keep no state.
        let downloads =
            outcome.items.iter().filter(|item| item.action == Action::Downloaded && !item.unchanged);
        let downloaded = downloads.filter_map(|item| {
            let file = snapshot.remote_file(&item.rel_path)?;
            let time = file.modified.filter(|time| time.is_settled_at(session.server_time_at_start()))?;
            Some((file.token.clone(), (base.get(&item.rel_path)?.digest()?, time)))
        });
        let mut settled: HashMap<_, _> = downloaded.collect();
        session.remote_hashes.read(|token, known| {
            if let Evidence::Settled { time } = known.evidence {
                settled.insert(token, (known.digest, time));
            }
        });
        let pages = snapshot
            .remote
            .iter()
            .filter_map(|(path, node)| Some((title_of(path, node), node.wiki_place()?)));
        let wiki = pages.map(|(title, place)| (&place.node, (title, place))).collect();
        Pulled { root: &session.job.root, snapshot, base, last, settled, wiki }
    }

    fn entry(&self, path: &RelPath, node: &Remote) -> Option<Entry> {
        let token = node.token().filter(|_| !self.snapshot.is_aside(path))?;
        let (kind, node_type) = match node {
            Remote::Folder(_, name) => return Some(self.folder(path, token, name.as_deref())),
            Remote::File(_) => (EntryKind::File, NodeType::File),
            Remote::Document(document) if document.format.is_some() => {
                (EntryKind::Export, document.node_type)
            }
            _ => return None,
        };
        let entry = placed(
            Entry::new(path.clone(), kind, token.clone(), title_of(path, node), node_type),
            node.wiki_place(),
        );
        Some(match self.base.get(path).filter(|agreed| agreed.token() == token) {
            Some(&Agreed::Export { digest, time, .. }) => Entry { time, ..self.with_content(entry, digest) },
            Some(&Agreed::File { digest, .. }) => self.with_content(entry, digest),
            _ => entry,
        })
    }

    fn folder(&self, path: &RelPath, token: &Token, listed_name: Option<&str>) -> Entry {
        let page = self.wiki.get(token);
        let title = page.map(|page| page.0).or(listed_name).unwrap_or(path.name());
        placed(
            Entry::new(path.clone(), EntryKind::Folder, token.clone(), title, NodeType::Folder),
            page.map(|page| page.1),
        )
    }

    /// The pages whose documents were listed, and their assets.
    fn pages(&self, session: &Session) -> Vec<Entry> {
        let records =
            session.state.page_records(session.client.account(), &session.job.source.key(), self.root);
        let mut entries = Vec::new();
        for document in self.snapshot.remote.values().filter_map(Remote::document) {
            let Some(record) = records.get(&document.token) else { continue };
            let Some(agreed) = record.agreed else { continue };
            let entry = |path, kind, title, node_type| {
                Entry::new(path, kind, document.token.clone(), title, node_type)
            };
            let page = entry(record.place.path, EntryKind::Page, &document.title, document.node_type);
            entries.push(self.with_content(placed(page, document.wiki.as_deref()), agreed.file));
            for asset in &agreed.assets {
                let file = entry(asset.path.clone(), EntryKind::Asset, asset.path.name(), NodeType::File);
                entries.push(self.with_content(file, asset.digest));
            }
        }
        entries
    }

    /// A file that has been edited since it was pulled keeps the size that it had then.
    fn with_content(&self, entry: Entry, digest: Digest) -> Entry {
        let before =
            self.last.get(&entry.path).filter(|old| old.token == entry.token && old.sha256 == Some(digest));
        let size =
            before.and_then(|old| old.size).or_else(|| Some(Stat::at(&entry.path.under(self.root))?.size));
        let settled =
            self.settled.get(&entry.token).filter(|(known, _)| *known == digest).map(|&(_, time)| time);
        Entry { size, sha256: Some(digest), time: settled.or(before.and_then(|old| old.time)), ..entry }
    }
}

fn title_of<'a>(path: &'a RelPath, node: &'a Remote) -> &'a str {
    match node {
        Remote::Document(document) => &document.title,
        _ => node.file().and_then(|file| file.listed_name.as_deref()).unwrap_or(path.name()),
    }
}

fn placed(entry: Entry, place: Option<&WikiPlace>) -> Entry {
    let position = place.and_then(|place| place.position.try_into().ok());
    Entry { node: place.map(|place| place.node.clone()), position, ..entry }
}
