//! The Markdown files and images of a backup that is taken with `--pages`.

use std::collections::{HashMap, HashSet};

use super::shifts::Shifts;
use crate::document::{BlockKind, MarkdownFile};
use crate::fingerprint::{Digest, Stat};
use crate::lark::{NodeType, Token};
use crate::manifest::{self, Change, Entry, EntryKind, Manifest};
use crate::mirror::model::node::{Hash, LocalFile};
use crate::mirror::model::session::Session;
use crate::mirror::model::snapshot::Snapshot;
use crate::mirror::report::item::{Action, Item};
use crate::mirror::report::left_out::LeftOutReason;
use crate::page::Source;
use crate::pool;
use crate::rel_path::RelPath;
use crate::site::Files;

const SHEET_BLOCK: u32 = 30;
const WHITEBOARD_BLOCK: u32 = 43;

/// What the pages that a pull has brought up to date hold.
#[derive(Default)]
pub struct CurrentPages {
    pub digests: HashMap<Token, Digest>,
    pub shown: HashMap<Token, Vec<RelPath>>,
    pub embedded: Vec<manifest::LeftOut>,
}

/// A merge would keep the damage in a page, so its file goes, and is fetched as if it were new.
pub fn discard_damaged(
    session: &Session,
    snapshot: &mut Snapshot,
    manifest: &Manifest,
    listed: &HashSet<Token>,
    shifts: &mut Shifts,
) {
    let can_be_mended = |entry: &&Entry| {
        matches!(entry.kind, EntryKind::Page | EntryKind::Asset) && listed.contains(&entry.token)
    };
    for entry in manifest.entries.iter().filter(can_be_mended) {
        let Some(stat) = snapshot.local_file(&entry.path).map(|file| file.stat) else { continue };
        if let Ok(digest) = Digest::of_file(&entry.path.under(&session.job.root), stat)
            && Some(digest) != entry.sha256
        {
            shifts.discard(snapshot, &entry.path, LocalFile { stat, hash: Hash::Known(digest) });
        }
    }
}

/// Reads the files of the pages that `items` report as pulled. One that the manifest does not name yet is taken
/// in, unless it is known to hold an edit.
pub fn current(session: &Session, manifest: &mut Manifest, items: &[Item]) -> CurrentPages {
    let root = &session.job.root;
    let is_pulled =
        |item: &&Item| item.page.is_some() && (item.action == Action::Downloaded || item.unchanged);
    let pulled: Vec<_> = items
        .iter()
        .filter(is_pulled)
        .filter_map(|item| Some((&item.rel_path, item.file_token.as_ref()?)))
        .collect();
    let files = Files::new(root, &session.state.own_files, None, &mut std::iter::empty());
    let sources = pool::map(session.job.threads, &pulled, |(path, _)| Source::read(&files, path));
    let (records, mut current, mut new) = (&session.page_records, CurrentPages::default(), Vec::new());
    for ((path, document), source) in pulled.into_iter().zip(sources) {
        let Ok(source) = source else { continue };
        match manifest.get(path).filter(|entry| entry.token == *document && entry.kind == EntryKind::Page) {
            Some(entry) if entry.sha256 == Some(source.digest) => {}
            None if records
                .agreement(document)
                .is_none_or(|it| it.source.is_some() && it.file == source.digest) =>
            {
                let page =
                    Entry::new(path.clone(), EntryKind::Page, document.clone(), path.name(), NodeType::Docx);
                new.push(Entry { size: Some(source.stat.size), sha256: Some(source.digest), ..page });
            }
            _ => continue,
        }
        for image in source.images().into_iter().filter(|image| manifest.get(image).is_none()) {
            let location = image.under(root);
            if let Some(stat) = Stat::at(&location)
                && let Ok(digest) = Digest::of_file(&location, stat)
            {
                new.push(Entry {
                    size: Some(stat.size),
                    sha256: Some(digest),
                    ..Entry::asset(image, document)
                });
            }
        }
        let left_out = |reason: LeftOutReason| manifest::LeftOut {
            token: Some(document.clone()),
            ..reason.in_manifest(path)
        };
        current.embedded.extend(embedded_in(&source).into_iter().map(left_out));
        current.digests.insert(document.clone(), source.digest);
        current.shown.insert(document.clone(), source.images());
    }
    manifest.apply(new.into_iter().map(|entry| Change::Landed(Box::new(entry))).collect());
    current
}

/// The blocks of which the file has only a line that names them.
fn embedded_in(source: &Source) -> Vec<LeftOutReason> {
    let Ok(file) = MarkdownFile::parse(source.text().into(), "") else { return Vec::new() };
    let reason = |kind: &BlockKind| match kind {
        BlockKind::Other { number: WHITEBOARD_BLOCK } => Some(LeftOutReason::Whiteboard),
        BlockKind::Other { number: SHEET_BLOCK } => Some(LeftOutReason::EmbeddedSheet),
        BlockKind::Other { .. } => Some(LeftOutReason::EmbeddedBlock),
        _ => None,
    };
    file.document
        .walk()
        .filter(|block| block.children.is_empty())
        .filter_map(|block| reason(&block.kind))
        .collect()
}
