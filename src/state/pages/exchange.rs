//! The published records of pages on their way from a records file, and back into it.

use std::collections::{BTreeSet, HashMap};

use serde::{Deserialize, Serialize};

use super::PageRecords;
use super::entry::{Entry, Key};
use super::pending::{Exchange, PendingPage};
use super::record::{Agreement, Creation, PageRecord, Pairing, Slug};
use crate::document::Base;
use crate::lark::Token;
use crate::pool::lock;
use crate::rel_path::RelPath;

#[derive(Serialize, Deserialize)]
pub struct PublishedPage {
    pub document: Token,
    pub place: Pairing,
    pub agreed: Option<Agreement>,
    pub base: Option<Base>,
}

impl PageRecords<'_> {
    /// For this run, the file's record of a page stands in for the state directory's, unless that is a later one.
    pub fn import(&self, file: Option<Token>, pages: Vec<PublishedPage>, earlier: Vec<PendingPage>) {
        let known_tree = pages.iter().find_map(|page| self.published.pairing(&page.document)?.tree);
        if let (None, Some(tree)) = (self.own.get(&Key::Tree), known_tree) {
            self.own.assume(Key::Tree, Some(Entry::Tree(tree)));
        }
        let (tree, mut exchange) = (Some(self.tree()), Exchange { file, ..Exchange::default() });
        for PublishedPage { document, place, agreed, base } in pages {
            exchange.documents.insert(document.clone());
            let known = self.published.record(&document);
            let made_at = |agreed: Option<&Agreement>| agreed.map(|agreed| agreed.made_at);
            if made_at(known.as_ref().and_then(|known| known.agreed.as_ref())) > made_at(agreed.as_ref()) {
                continue;
            }
            let is_known_as_ours = known.is_some_and(|known| known.place.is_ours && !known.place.is_imported);
            let place = Pairing {
                is_ours: place.is_ours || is_known_as_ours,
                is_imported: !is_known_as_ours,
                tree,
                ..place
            };
            let agreed = agreed.map(|agreed| Agreement { directory: None, ..agreed });
            self.published.assume(Key::Place(document.clone()), Some(Entry::Place(place)));
            self.published.assume(Key::Agreement(document.clone()), agreed.map(Entry::Agreement));
            exchange.bases.extend(base.map(|base| (document, base)));
        }
        for PendingPage { path, title, at, .. } in earlier.iter().filter(|page| page.document.is_none()) {
            let (key, title) = (Key::Creation(path.clone()), title.clone());
            if self.published.get(&key).is_none() {
                self.published
                    .assume(key, Some(Entry::Creation(Creation { title, at: *at, tree, is_imported: true })));
            }
        }
        *lock(&self.exchange) = Some(Exchange { earlier, ..exchange });
    }

    /// The records file that this run has read.
    pub fn imported_from(&self) -> Option<Token> {
        lock(&self.exchange).as_ref()?.file.clone()
    }

    /// What earlier runs may have written to a document, or to a new page that it may be.
    pub fn pending(&self, document: &Token, path: &RelPath, title: &str) -> Vec<PendingPage> {
        let exchange = lock(&self.exchange);
        let Some(exchange) = exchange.as_ref().filter(|exchange| !exchange.finished.contains(document))
        else {
            return Vec::new();
        };
        let is_for_it = |page: &&PendingPage| match &page.document {
            Some(other) => other == document,
            None => (page.path == *path || page.title == title) && self.own.agreement(document).is_none(),
        };
        exchange.earlier.iter().filter(is_for_it).cloned().collect()
    }

    pub fn announce(&self, pages: Vec<PendingPage>) {
        self.change_exchange(&mut |exchange| exchange.announced.clone_from(&pages));
    }

    pub(super) fn note_begun(&self, document: &Token) {
        self.change_exchange(&mut |exchange| _ = exchange.begun.insert(document.clone()));
    }

    pub(super) fn note_finished(&self, document: &Token) {
        self.change_exchange(&mut |exchange| _ = exchange.finished.insert(document.clone()));
    }

    pub(super) fn change_exchange(&self, change: &mut dyn FnMut(&mut Exchange)) {
        if let Some(exchange) = lock(&self.exchange).as_mut() {
            change(exchange);
        }
    }

    /// The pages of this tree, with nothing that is particular to this machine and no text but titles.
    pub fn export(&self) -> Vec<PublishedPage> {
        let created: HashMap<_, _> = self.intended().into_iter().collect();
        let mut pages = Vec::new();
        for (document, PageRecord { place, mut agreed }) in self.published.records() {
            let was_in_file =
                lock(&self.exchange).as_ref().is_some_and(|it| it.documents.contains(&document));
            if !was_in_file && self.own.pairing(&document).is_none() {
                continue;
            }
            for heading in agreed.iter_mut().flat_map(|agreed| &mut agreed.headings) {
                heading.slug = Slug::Hash(heading.slug.hash());
            }
            let written_at = place.written_at.or_else(|| created.get(&place.path)?.at);
            let place = Pairing { written_at, empty_at: None, tree: None, is_imported: false, ..place };
            pages.push(PublishedPage {
                base: self.recall_published(&document).base,
                document,
                place,
                agreed,
            });
        }
        pages
    }

    /// Once the run `has_ended`, what it announced and never began is left out.
    pub fn export_pending(&self, has_ended: bool) -> Vec<PendingPage> {
        let documents: HashMap<_, _> =
            self.own.records().into_iter().map(|(it, record)| (record.place.path, it)).collect();
        let created: BTreeSet<_> = self.intended().into_iter().map(|(path, _)| path).collect();
        let exchange = lock(&self.exchange);
        let Some(exchange) = exchange.as_ref() else { return Vec::new() };
        let mut open: Vec<PendingPage> = Vec::new();
        for (page, is_ours) in exchange
            .earlier
            .iter()
            .map(|it| (it, false))
            .chain(exchange.announced.iter().map(|it| (it, true)))
        {
            let document = page.document.as_ref().or(documents.get(&page.path));
            let is_open = match document {
                _ if is_ours && !has_ended => true,
                Some(document) if is_ours && !exchange.begun.contains(document) => false,
                Some(document) => {
                    let has_text =
                        self.published.pairing(document).is_some_and(|place| place.path != place.stem);
                    has_text && !exchange.finished.contains(document)
                }
                None => created.contains(&page.path),
            };
            let is_repeated = |other: &PendingPage| {
                (&other.path, &other.title, &other.blocks) == (&page.path, &page.title, &page.blocks)
            };
            if is_open && !open.iter().any(is_repeated) {
                let document = if has_ended { document.cloned() } else { page.document.clone() };
                open.push(PendingPage { document, ..page.clone() });
            }
        }
        open
    }
}
