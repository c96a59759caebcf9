//! One page's base, and the write that is under way. Its file is read only when the page has changed.

use std::cell::RefCell;
use std::collections::BTreeMap;

use super::PageRecords;
use super::entry::{Entries, Entry, Key};
use super::record::{Draft, Intent, KnownMedia};
use crate::document::Base;
use crate::lark::Token;
use crate::pool::lock;

/// Keeps the directory's journal of a page, and passes on to the published one what came from the file.
pub struct Journal<'a> {
    records: &'a PageRecords<'a>,
    document: Token,
    own: Entries<'a>,
    published: Entries<'a>,
    /// The directory's base, as it was last read or written.
    last: RefCell<Option<Base>>,
}

#[derive(Default)]
pub struct Recalled {
    pub base: Option<Base>,
    /// These two are left by a write that did not reach its end.
    pub draft: Option<Draft>,
    pub intent: Option<Intent>,
    pub media: BTreeMap<Token, KnownMedia>,
}

impl Recalled {
    /// A damaged file gives nothing: the line that is lost may be the one that replaced the base.
    pub(super) fn from(entries: &Entries) -> Recalled {
        let contents = entries.open();
        let mut recalled = Recalled::default();
        if contents.file.is_damaged {
            entries.discard();
            return recalled;
        }
        let needs_rewrite = contents.file.needs_rewrite();
        contents.for_each(|key, entry| match (key, entry) {
            (_, Entry::Base(base)) => recalled.base = Some(base),
            (_, Entry::Draft(draft)) => recalled.draft = Some(draft),
            (_, Entry::Intent(intent)) => recalled.intent = Some(intent),
            (Key::Media(token), Entry::Media(known)) => drop(recalled.media.insert(token, known)),
            _ => {}
        });
        if needs_rewrite {
            entries.rewrite(None, |_| true);
        }
        recalled
    }

    pub(super) fn copy_to(&self, entries: &Entries) {
        let mut changes = vec![
            (Key::Base, self.base.clone().map(Entry::Base)),
            (Key::Draft, self.draft.clone().map(Entry::Draft)),
            (Key::Intent, self.intent.clone().map(Entry::Intent)),
        ];
        for (token, known) in &self.media {
            changes.push((Key::Media(token.clone()), Some(Entry::Media(known.clone()))));
        }
        entries.discard();
        record(entries, changes);
    }
}

impl<'a> PageRecords<'a> {
    pub fn journal(&'a self, document: &Token) -> Journal<'a> {
        Journal {
            records: self,
            document: document.clone(),
            own: self.own.journal(document),
            published: self.published.journal(document),
            last: RefCell::default(),
        }
    }

    pub(super) fn recall_published(&self, document: &Token) -> Recalled {
        let stored = Recalled::from(&self.published.journal(document));
        match lock(&self.exchange).as_ref().and_then(|exchange| exchange.bases.get(document)) {
            Some(base) if stored.base.as_ref() != Some(base) => {
                Recalled { base: Some(base.clone()), media: stored.media, ..Recalled::default() }
            }
            _ => stored,
        }
    }
}

impl Journal<'_> {
    pub fn recall(&self) -> Recalled {
        let Journal { records, document, .. } = self;
        let is_borrowed = lock(&records.borrowed).contains(document);
        let mut recalled =
            if is_borrowed { records.recall_published(document) } else { Recalled::from(&self.own) };
        // Another checkout may have created the document, and been killed while it filled it.
        if recalled.base.is_none()
            && records.get(document).is_some_and(|it| it.place.is_ours && it.agreed.is_none())
        {
            recalled = records.recall_published(document);
        }
        self.last.replace(recalled.base.clone());
        recalled
    }

    /// For a write that owes nothing to the base. What it comes to is published whole.
    pub fn start_afresh(&self) {
        self.last.take();
    }

    /// Notes what a write starts from, and what it is to send.
    pub fn begin(&self, base: &Base, draft: Draft) {
        let changes =
            vec![(Key::Base, Some(Entry::Base(base.clone()))), (Key::Draft, Some(Entry::Draft(draft)))];
        // Against any other base, what this directory has pulled would pass for published.
        if self.published_base() == *self.last.borrow() {
            record(&self.published, changes.clone());
        }
        self.record_own(changes);
    }

    pub fn intend(&self, intent: &Intent) {
        let changes = vec![(Key::Intent, Some(Entry::Intent(intent.clone())))];
        record(&self.published, changes.clone());
        record(&self.own, changes);
    }

    pub fn learn(&self, token: &Token, known: Option<&KnownMedia>) {
        let changes = vec![(Key::Media(token.clone()), known.cloned().map(Entry::Media))];
        record(&self.published, changes.clone());
        record(&self.own, changes);
    }

    /// Ends a write with a base that differs from the last only by what the file has said. Returns the published
    /// base, which a page that this directory has merely pulled does not get.
    pub fn settle(&self, base: Option<&Base>) -> Option<Base> {
        let published = match (self.published_base(), &*self.last.borrow(), base) {
            (_, None, Some(base)) => Some(base.clone()),
            (Some(published), Some(last), Some(base)) => Some(published.follow(last, base)),
            (published, ..) => published,
        };
        record(&self.published, settled(published.as_ref()));
        if let Some(base) = &published {
            self.records.change_exchange(&mut |exchange| {
                _ = exchange.bases.insert(self.document.clone(), base.clone())
            });
        }
        self.settle_here(base);
        published
    }

    /// Replaces the directory's base alone, as when the file has taken text from the document.
    pub fn settle_here(&self, base: Option<&Base>) {
        self.record_own(settled(base));
        self.last.replace(base.cloned());
    }

    pub fn compact(&self) {
        self.own.compact();
        self.published.compact();
    }

    fn published_base(&self) -> Option<Base> {
        self.records.recall_published(&self.document).base
    }

    fn record_own(&self, changes: Vec<(Key, Option<Entry>)>) {
        lock(&self.records.borrowed).remove(&self.document);
        record(&self.own, changes);
    }
}

fn settled(base: Option<&Base>) -> Vec<(Key, Option<Entry>)> {
    vec![(Key::Base, base.cloned().map(Entry::Base)), (Key::Draft, None), (Key::Intent, None)]
}

/// A base that has missed a change would mislead.
fn record(entries: &Entries, changes: Vec<(Key, Option<Entry>)>) {
    if !entries.record(changes) {
        entries.discard();
    }
}
