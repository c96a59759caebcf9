//! Reads the Markdown files, and turns them, the listings and the records into an inventory for the planner.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::absence::is_recent;
use super::belongings::{Assets, Sources, is_page};
use super::local::LocalPages;
use crate::error::{Error, ErrorKind, Result};
use crate::lark::{NodeType, Timestamp};
use crate::mirror::model::node::{Aside, Local, Remote};
use crate::mirror::model::page_options::PageOptions;
use crate::mirror::model::policy::IfExists;
use crate::mirror::model::session::Session;
use crate::mirror::model::snapshot::Snapshot;
use crate::mirror::plan::pages::inventory::{
    Document, File, Inventory, Record, Sighting, Text, Words, comparable, is_markdown, stem_of, texts_of,
};
use crate::rel_path::{RelPath, descendants, local_name};
use crate::sort;
use crate::state::Agreed;
use crate::state::pages::{LocalPage, PageRecord, PageRecords};

pub struct Survey {
    pub inventory: Inventory,
    pub local: LocalPages,
    pub assets: Assets,
    /// For a site, its pages and the files that they link to.
    pub published: Option<BTreeSet<RelPath>>,
}

pub fn survey(
    session: &Session,
    options: &PageOptions,
    snapshot: &Snapshot,
    records: &PageRecords,
) -> Result<Survey> {
    let (job, site) = (session.job, options.site.as_ref());
    let known = records.all().into_iter().map(|(_, record)| record.place.path);
    let known = known.filter(|path| is_page(path, true)).collect();
    let mut local =
        LocalPages::read(&job.root, &session.state.own_files, site, &snapshot.local, &known, job.threads)?;
    let mut files: BTreeMap<_, _> = local.paths().map(|path| (path.clone(), file(path, &local))).collect();
    let titled =
        files.iter().map(|(path, file)| (path, LocalPage { title: &file.title, digest: file.digest() }));
    records.inherit(&titled.collect(), job.writes());

    let recorded = records.all();
    let mut assets = Assets::recorded(&recorded);
    assets.add_dirs_beside(local.paths().chain(&local.drafts));
    // A Markdown file among a page's images is an attachment, unless it came there as a page.
    let pages: BTreeSet<_> = recorded.iter().map(|(_, record)| &record.place.path).collect();
    files.retain(|path, _| !assets.is_in_dir(path) || pages.contains(path));
    local.sources.retain(|path, _| files.contains_key(path));
    assets.add_those_in(&local.sources);
    let mut published = None;
    if site.is_some() {
        let mut linked = local.linked_files(&snapshot.local);
        linked.extend(files.keys().cloned());
        // A page that this run passes by still needs its directories, and so does a file that was sent before.
        let passed_by = pages.iter().copied().filter(|path| snapshot.is_aside(path));
        let sent = snapshot.base.keys().filter(|path| snapshot.local_file(path).is_some());
        assets.narrow_to(&linked, &mut passed_by.chain(sent));
        published = Some(linked);
    }
    refuse_mirrored_files(&mut files, options, snapshot, &pages);
    for (path, creation) in records.intended() {
        files.entry(path).and_modify(|file| file.listed_as = Some(creation.title));
    }

    let mut inventory = remote_side(snapshot);

    if inventory.is_wiki {
        add_directories(&mut files, &local, &assets, snapshot, &inventory.other_parents);
    }
    inventory.files = files.into_values().collect();
    // What a site no longer publishes leaves its path to its page, as a deleted file does.
    let mut vacated =
        if site.is_some() { &assets.bare_dirs(snapshot) | &local.drafts } else { BTreeSet::new() };
    let places: BTreeSet<_> = recorded.iter().flat_map(|(_, it)| [&it.place.path, &it.place.stem]).collect();
    vacated.retain(|path| places.contains(path));
    inventory.records = recorded
        .into_iter()
        .map(|(token, it)| (token, record(session, records, &local.sources, it)))
        .collect();
    for document in &mut inventory.documents {
        // A new title may leave the time as it was.
        let agreed = inventory.records.get(&document.token).and_then(|record| record.title.as_deref());
        let is_retitled = agreed.is_some_and(|agreed| comparable(agreed) != comparable(&document.title));
        document.modified.take_if(|_| is_retitled || !session.job.believe_cache);
    }
    for (path, node) in snapshot.local.iter().filter(|(path, _)| !vacated.contains(*path)) {
        if matches!(node, Local::Aside(Aside::LastCopy)) {
            inventory.taken.insert(path.clone());
        }
        if matches!(node, Local::Dir) {
            inventory.dirs.insert(path.clone());
        }
        if node.aside().is_some() { &mut inventory.aside } else { &mut inventory.taken }.insert(path.clone());
    }
    Ok(Survey { inventory, local, assets, published })
}

fn file(path: &RelPath, local: &LocalPages) -> File {
    let stem = stem_of(path).unwrap_or_default();
    File {
        title: local.title(path, &stem),
        path: path.clone(),
        stem,
        listed_as: None,
        text: match local.sources.get(path) {
            Some(source) => Text::Read(source.digest),
            None => Text::Unreadable(local.unusable[path].error.clone()),
        },
        holds_files: false,
        words: Words::NotRead,
    }
}

fn record(session: &Session, records: &PageRecords, sources: &Sources, record: PageRecord) -> Record {
    let PageRecord { place, agreed } = record;
    let source = sources.get(&place.path);
    Record {
        is_all_published: source.zip(agreed.as_ref()).is_some_and(|(source, it)| source.is_all_published(it)),
        is_ours: place.is_ours,
        label: place.label,
        is_from_here: agreed.as_ref().is_none_or(|agreed| records.is_own(agreed)),
        is_gone: place.is_gone,
        is_just_moved: is_recent(session, place.written_at),
        digest: agreed.as_ref().map(|agreed| agreed.file),
        title: agreed.map(|agreed| agreed.title),
        path: place.path,
        stem: place.stem,
    }
}

/// A path that is mirrored as a file, or is an export, becomes a page only when `overwrite` says so.
fn refuse_mirrored_files(
    files: &mut BTreeMap<RelPath, File>,
    options: &PageOptions,
    snapshot: &Snapshot,
    pages: &BTreeSet<&RelPath>,
) {
    let titles: HashMap<_, _> = snapshot.documents().map(|(_, it)| (&it.token, &it.title)).collect();
    for (path, file) in files.iter_mut().filter(|(path, _)| !pages.contains(path)) {
        let agreed = snapshot.base.get(path).filter(|agreed| !matches!(agreed, Agreed::Folder { .. }));
        file.listed_as = agreed.and_then(|agreed| titles.get(agreed.token())).map(|&title| title.clone());
        if options.if_exists != IfExists::Overwrite
            && (agreed.is_some() || snapshot.remote_file(path).is_some())
        {
            file.text = Text::Unreadable(not_a_page(path, agreed.is_some_and(Agreed::is_export)));
        }
    }
}

pub fn not_a_page(path: &RelPath, is_export: bool) -> Error {
    let (what, verb) = if is_export { ("an export", "+pull") } else { ("mirrored as a plain file", "+push") };
    Error::new(ErrorKind::PathTypeConflict, format!("{path:?} is {what}, and not a page")).with_hint(format!(
        "run {verb} --pages once with --if-exists overwrite to make it a page, or leave it out with --exclude"
    ))
}

/// An inventory with nothing local in it yet.
fn remote_side(snapshot: &Snapshot) -> Inventory {
    let mut inventory = Inventory { is_wiki: snapshot.top.is_wiki(), ..Inventory::default() };
    let mut folders = BTreeMap::new();
    for (path, node) in &snapshot.remote {
        match node {
            Remote::Folder(Some(token), _) if inventory.is_wiki => drop(folders.insert(token, path)),
            Remote::Folder(..) | Remote::File(_) if !inventory.is_wiki => {
                inventory.taken.insert(path.clone());
            }
            Remote::File(_) => drop(inventory.wiki_files.insert(path.clone())),
            Remote::Aside(Aside::Excluded) if !inventory.is_wiki => {
                inventory.aside.insert(path.clone());
            }
            Remote::Aside(_) => inventory.unlisted.push(path.clone()),
            _ => {}
        }
    }
    for (at, listed) in snapshot.documents().filter(|(_, document)| document.node_type == NodeType::Docx) {
        let node = listed.wiki.as_ref().map(|place| place.node.clone());
        let is_aside = |path: &RelPath| snapshot.remote.get(path).is_some_and(|node| node.aside().is_some());
        let unlisted = || at.parent().child(&local_name(&listed.title, &listed.token)).filter(is_aside);
        let children = node.as_ref().and_then(|node| folders.remove(node).cloned().or_else(unlisted));
        inventory.documents.push(Document {
            token: listed.token.clone(),
            title: listed.title.clone(),
            node,
            created: listed.created,
            modified: listed.modified,
            sighting: Sighting::Listed { at: at.clone(), children },
            words: Words::NotRead,
        });
    }
    sort::by_key(&mut inventory.documents, |document| {
        (document.listed_in().map(|dir| dir.depth()), document.created.map(Timestamp::micros))
    });
    inventory.other_parents = folders.into_values().cloned().collect();
    inventory
}

/// In a wiki each directory is a page, whose text is the file beside it, else its README or index, else nothing.
fn add_directories(
    files: &mut BTreeMap<RelPath, File>,
    local: &LocalPages,
    assets: &Assets,
    snapshot: &Snapshot,
    other_parents: &[RelPath],
) {
    let bare = assets.bare_dirs(snapshot);
    let others: BTreeSet<_> = other_parents.iter().filter_map(|dir| snapshot.remote_token(dir)).collect();
    let is_of_other_page = |dir: &RelPath| {
        other_parents.contains(dir)
            || snapshot.base.get(dir).is_some_and(|agreed| others.contains(agreed.token()))
    };
    let dirs = snapshot.local.iter().filter(|(_, node)| matches!(node, Local::Dir)).map(|(dir, _)| dir);
    for dir in dirs.filter(|dir| !bare.contains(*dir) && !is_of_other_page(dir)) {
        let below = || descendants(&snapshot.local, dir);
        let is_site = local.files.is_site();
        let is_plain =
            |path: &RelPath| !is_markdown(path) && !is_page(path, is_site) && !assets.contains(path);
        let holds_files =
            below().next().is_none() || below().any(|(path, it)| it.file().is_some() && is_plain(path));

        let path =
            texts_of(dir, is_site).find(|path| files.contains_key(path)).unwrap_or_else(|| dir.clone());
        let title = local.title(&path, dir);
        let (listed_as, text) =
            files.remove(&path).map_or((None, Text::Absent), |file| (file.listed_as, file.text));
        files.insert(
            path.clone(),
            File { path, stem: dir.clone(), title, listed_as, text, holds_files, words: Words::NotRead },
        );
    }
}
