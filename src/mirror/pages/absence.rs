//! A recorded document that no listing shows is asked for by its token, since hidden is not deleted.

use std::collections::BTreeSet;

use crate::error::{Error, ErrorKind, Result};
use crate::lark::Token;
use crate::lark::wiki::WikiNode;
use crate::mirror::model::node::{Aside, Remote};
use crate::mirror::model::policy::Side;
use crate::mirror::model::session::Session;
use crate::mirror::model::snapshot::Snapshot;
use crate::mirror::plan::pages::inventory::{Document, File, Inventory, Record, Sighting, covers};
use crate::mirror::remote::absence::{Answer, Question, ask, says_gone};
use crate::mirror::remote::source::Source;
use crate::rel_path::RelPath;
use crate::sort;
use crate::state::pages::{PageRecords, Pairing};

/// Whether a listing may not yet show what we did at this time, which is by the server's clock.
pub fn is_recent(session: &Session, time: Option<i64>) -> bool {
    time.is_some_and(|time| session.may_not_be_listed(time))
}

struct Inquiry<'a> {
    session: &'a Session<'a>,
    snapshot: &'a Snapshot,
    /// The wiki pages that are known to be in the tree.
    nodes: BTreeSet<Token>,
    /// Whether a document could have moved within the tree unseen.
    has_blind_spots: bool,
}

/// The documents that are not gone, though the scan missed them. Only those that the run would otherwise make
/// again, or whose file it would delete, are asked for.
pub fn unlisted_documents(
    session: &Session,
    snapshot: &Snapshot,
    records: &PageRecords,
    inventory: &Inventory,
) -> Result<Vec<Document>> {
    let job = session.job;
    if !job.policy.delete && !job.policy.writes(Side::Remote) {
        return Ok(Vec::new());
    }
    let may_reuse_listings = job.policy.is_pull()
        && (job.budget.is_some() || job.max_listing_age.is_some() || crate::interrupt::is_time_limited());
    let nodes = snapshot.remote.values().filter_map(|node| Some(node.wiki_place()?.node.clone()));
    let is_unread = |node: &Remote| {
        matches!(node.aside(), Some(Aside::Unreadable(_) | Aside::Duplicated(..) | Aside::ListedTwice(_)))
    };
    let has_blind_spots = may_reuse_listings || snapshot.remote.values().any(is_unread);
    let mut inquiry = Inquiry { session, snapshot, nodes: nodes.collect(), has_blind_spots };
    let just_created = records.intended().into_iter().filter(|(_, creation)| is_recent(session, creation.at));
    let just_created: BTreeSet<RelPath> = just_created.map(|(path, _)| path).collect();

    let (mut found, mut hidden) = (Vec::new(), BTreeSet::new());
    for (token, record) in at_stake(inventory) {
        let Pairing { node, is_imported, .. } =
            records.get(token).map(|record| record.place).unwrap_or_default();
        let is_fresh = record.is_just_moved || just_created.contains(&record.path);
        let question = node.clone().map_or_else(|| Question::Docx(token.clone()), Question::Page);
        let answer =
            if covers(&hidden, &record.stem) { Answer::Hidden } else { ask(session.client, &question)? };
        let sighting = match answer {
            Answer::Gone => None,
            Answer::Hidden => {
                if node.is_some() {
                    hidden.insert(record.stem.clone());
                }
                Some(Sighting::Hidden)
            }
            Answer::Found(Some(page)) if page.object != *token => None,
            Answer::Found(Some(page)) if is_imported => inquiry.place_of_page(*page).map(unless_listed),
            Answer::Found(Some(page)) => inquiry.place_of_page(*page),
            Answer::Found(None) if is_fresh && is_imported => Some(unless_listed(Sighting::Missed)),
            Answer::Found(None) if is_fresh => Some(Sighting::Missed),
            Answer::Found(None) => inquiry.place_of_document(token, record)?,
            Answer::Unknown(error) => Some(Sighting::Failed(error)),
        };
        let Some(sighting) = sighting else { continue };
        let title = record.title.clone().unwrap_or_else(|| record.stem.name().to_owned());
        found.push(Document::unlisted(token.clone(), title, node, sighting));
    }
    Ok(found)
}

/// A records file could name any document, so one that it alone vouches for must be in a listing.
fn unless_listed(sighting: Sighting) -> Sighting {
    if !matches!(sighting, Sighting::Missed) {
        return sighting;
    }
    let error =
        Error::new(ErrorKind::RemoteFileChanged, "the records name a document that no listing shows yet");
    Sighting::Failed(error.with_hint("run again in a minute"))
}

/// The unlisted records that a file could be paired with, each after the one above it.
fn at_stake(inventory: &Inventory) -> Vec<(&Token, &Record)> {
    let listed: BTreeSet<_> = inventory.documents.iter().map(|document| &document.token).collect();
    let mut unlisted: Vec<_> =
        inventory.records.iter().filter(|(token, _)| !listed.contains(token)).collect();
    let files = || inventory.files.iter();
    let paths: BTreeSet<_> = files().flat_map(|file| [&file.path, &file.stem]).collect();
    let digests: BTreeSet<_> = files().filter_map(File::digest).collect();
    let titles: BTreeSet<_> = files().map(|file| &file.title).collect();
    unlisted.retain(|(_, record)| {
        (paths.contains(&record.path) || paths.contains(&record.stem))
            || record.digest.is_some_and(|digest| digests.contains(&digest))
            || record.title.as_ref().is_some_and(|title| titles.contains(title))
    });
    sort::by(&mut unlisted, |(_, one), (_, other)| one.stem.cmp(&other.stem));
    unlisted
}

/// These give `None` for a document that has been moved out of the tree, which counts as deleted.
impl Inquiry<'_> {
    fn place_of_page(&mut self, page: WikiNode) -> Option<Sighting> {
        let is_at_the_top = matches!(&self.snapshot.top, Source::WikiLevel { space, parent }
            if *space == page.space_id && *parent == page.parent);
        if is_at_the_top || page.parent.is_some_and(|parent| self.nodes.contains(&parent)) {
            self.nodes.insert(page.token);
            return Some(Sighting::Missed);
        }
        self.elsewhere()
    }

    /// Drive does not say where a document is, so its folder is listed once more.
    fn place_of_document(&self, token: &Token, record: &Record) -> Result<Option<Sighting>> {
        let dir = record.stem.parent();
        let folder =
            if dir.is_root() { self.snapshot.top.folder() } else { self.snapshot.remote_token(&dir) };
        match folder.map_or(Ok(false), |folder| self.session.client.holds(folder, token)) {
            Ok(true) => Ok(Some(Sighting::Missed)),
            Err(error) if error.kind.is_stop() => Err(error),
            Err(error) if !says_gone(&error) => {
                Ok(Some(Sighting::Failed(error.during("cannot tell where its document is"))))
            }
            _ => Ok(self.elsewhere()),
        }
    }

    fn elsewhere(&self) -> Option<Sighting> {
        self.has_blind_spots.then_some(Sighting::Unknown)
    }
}
