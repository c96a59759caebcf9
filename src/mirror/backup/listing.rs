//! The source's listing in the manifest's terms. What a backup lacks is worked out from here and not from a run's
//! report, so that nothing which a planner passes by can go unnamed.

use std::collections::{BTreeSet, HashMap};

use crate::fingerprint::Digest;
use crate::input::link::LinkKind;
use crate::lark::export::Format;
use crate::lark::{NodeType, Timestamp, Token};
use crate::manifest::{self, Entry, EntryKind, Listed};
use crate::mirror::model::node::{Aside, Document, Hash, Remote};
use crate::mirror::model::snapshot::Snapshot;
use crate::mirror::plan::exports::current_content;
use crate::mirror::plan::pages::inventory::is_markdown;
use crate::mirror::remote::source::Source;
use crate::mirror::report::left_out::LeftOutReason;
use crate::rel_path::{RelPath, local_name};

pub struct Listing<'a> {
    pub snapshot: &'a Snapshot,
    /// In a run with `--pages`, the documents that are to have no file.
    pub pages: Option<BTreeSet<&'a Token>>,
    /// What the run has found items to hold, by fetching or comparing them.
    pub found: &'a HashMap<Token, Digest>,
    /// How the links to the tenant's items begin.
    pub site: &'a str,
    /// By the server's clock.
    pub started: Option<i64>,
}

impl Listing<'_> {
    pub fn items(&self) -> Vec<Listed> {
        let remote = &self.snapshot.remote;
        let pages: HashMap<_, _> =
            remote.iter().filter_map(|(path, node)| Some((&node.wiki_place()?.node, (path, node)))).collect();
        let mut items = Vec::with_capacity(remote.len());
        for (path, node) in remote {
            let Some(token) = node.token() else { continue };
            // A wiki page's directory has the page's title and place, wherever it lies until it has followed a move.
            let page = if matches!(node, Remote::Folder(..)) { pages.get(token).copied() } else { None };
            let entry = self.entry(path, node, token, page.unwrap_or((path, node)));
            items.push(self.listed(entry, node));
        }
        items
    }

    /// What the source has at the paths that the run has set aside.
    pub fn passed_by(&self) -> Vec<manifest::LeftOut> {
        let mut left_out = Vec::new();
        for (path, node) in &self.snapshot.remote {
            let reason = match node.aside() {
                Some(Aside::Hidden) => LeftOutReason::Hidden,
                Some(Aside::Nameless(_)) => LeftOutReason::Nameless,
                Some(Aside::Duplicated(..)) => LeftOutReason::Duplicate,
                Some(Aside::PartOfPage) if is_markdown(path) => LeftOutReason::MarkdownFile,
                Some(
                    Aside::PartOfPage | Aside::Unreadable(_) | Aside::ListedTwice(_) | Aside::NotListedYet(_),
                ) => LeftOutReason::NotPulled,
                _ => continue,
            };
            left_out.push(reason.in_manifest(path));
        }
        left_out
    }

    fn entry(
        &self,
        path: &RelPath,
        node: &Remote,
        token: &Token,
        (listed_at, listed): (&RelPath, &Remote),
    ) -> Entry {
        let (title, place) = (title_of(listed_at, listed), listed.wiki_place());
        let (kind, node_type) = match node {
            Remote::Folder(..) => (EntryKind::Folder, NodeType::Folder),
            Remote::Document(it) if self.is_page(it) => (EntryKind::Page, it.node_type),
            Remote::Document(it) => (EntryKind::Export, it.node_type),
            Remote::Shortcut(_) => (EntryKind::File, NodeType::Shortcut),
            Remote::File(_) | Remote::Duplicate(_) | Remote::Aside(_) => (EntryKind::File, NodeType::File),
        };
        let link = match place {
            Some(place) => LinkKind::WikiPage.path_to(&place.node),
            None if matches!(self.snapshot.top, Source::WikiSpaces) => LinkKind::WikiSpace.path_to(token),
            None => LinkKind::Item(node_type).path_to(token),
        };
        let modified = modified_of(node);
        Entry {
            node: place.map(|place| place.node.clone()),
            position: place.and_then(|place| place.position.try_into().ok()),
            parent: self.snapshot.remote_token(&listed_at.parent()).cloned(),
            url: link.map(|link| format!("{}{link}", self.site).into()),
            modified,
            time: modified.filter(|time| time.is_settled_at(self.started)),
            ..Entry::new(path.clone(), kind, token.clone(), title, node_type)
        }
    }

    fn listed(&self, mut entry: Entry, node: &Remote) -> Listed {
        let path = entry.path.clone();
        let named =
            |title: &str| path.parent().child(&local_name(title, &entry.token)).unwrap_or(path.clone());
        let (mut known, mut reason) = (None, Some(LeftOutReason::NotPulled));
        match node {
            Remote::Folder(..) | Remote::Aside(_) => reason = None,
            Remote::Shortcut(_) => reason = Some(LeftOutReason::Shortcut),
            Remote::Duplicate(twin) => {
                (entry.path, reason) = (named(&twin.namesake), Some(LeftOutReason::Duplicate))
            }
            Remote::File(file) => {
                known = file.hash.digest();
                if matches!(file.hash, Hash::Presumed(_)) {
                    entry.time = None;
                }
                if self.pages.is_some() && is_markdown(&path) {
                    reason = Some(LeftOutReason::MarkdownFile);
                }
            }
            Remote::Document(document) if document.format.is_some() => {
                known = self.snapshot.base.get(&path).and_then(|agreed| current_content(agreed, document));
            }
            Remote::Document(document) => {
                (entry.path, reason) = (named(&document.title), self.why_lacking(document))
            }
        }
        entry.sha256 = self.found.get(&entry.token).copied().or(known);
        if let Some(local) = self.snapshot.any_local_file(&path)
            && node.stands_for_a_local_path()
            && entry.sha256.is_some()
            && local.hash.digest() == entry.sha256
        {
            entry.size = Some(local.stat.size);
        }
        Listed { entry, reason: reason.map(LeftOutReason::word) }
    }

    /// For a document that is not exported.
    fn why_lacking(&self, document: &Document) -> Option<LeftOutReason> {
        if document.is_excluded || self.pages.as_ref().is_some_and(|bare| bare.contains(&document.token)) {
            None
        } else if self.is_page(document) {
            Some(LeftOutReason::NotPulled)
        } else if Format::offered_for(document.node_type).is_empty() {
            Some(LeftOutReason::NotExportable)
        } else {
            Some(LeftOutReason::Document)
        }
    }

    fn is_page(&self, document: &Document) -> bool {
        self.pages.is_some() && document.node_type == NodeType::Docx
    }
}

fn title_of<'a>(path: &'a RelPath, node: &'a Remote) -> &'a str {
    let listed_name = match node {
        Remote::Document(document) => return &document.title,
        Remote::Duplicate(twin) => &twin.file.listed_name,
        Remote::File(file) => &file.listed_name,
        Remote::Folder(_, name) => name,
        Remote::Shortcut(_) | Remote::Aside(_) => &None,
    };
    listed_name.as_deref().unwrap_or(path.name())
}

fn modified_of(node: &Remote) -> Option<Timestamp> {
    match node {
        Remote::File(file) => file.modified,
        Remote::Duplicate(twin) => twin.file.modified,
        Remote::Document(document) => document.modified,
        Remote::Folder(..) | Remote::Shortcut(_) | Remote::Aside(_) => None,
    }
}
