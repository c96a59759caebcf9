//! One page's base, and the write that is under way. Its file is read only when the page has changed.

use std::collections::BTreeMap;

use super::entry::{Entries, Entry, Key};
use super::record::{Draft, Intent, KnownMedia};
use crate::document::Base;
use crate::lark::Token;

pub struct Journal<'a> {
    entries: Entries<'a>,
}

#[derive(Default)]
pub struct Recalled {
    pub base: Option<Base>,
    /// These two are left by a write that did not reach its end.
    pub draft: Option<Draft>,
    pub intent: Option<Intent>,
    pub media: BTreeMap<Token, KnownMedia>,
}

impl<'a> Journal<'a> {
    pub(super) fn new(entries: Entries<'a>) -> Journal<'a> {
        Journal { entries }
    }

    /// A damaged file gives nothing: the line that is lost may be the one that replaced the base.
    pub fn recall(&self) -> Recalled {
        let contents = self.entries.open();
        let mut recalled = Recalled::default();
        if contents.is_damaged {
            self.discard();
            return recalled;
        }
        let needs_rewrite = contents.needs_rewrite();
        contents.for_each(|key, entry| match (key, entry) {
            (_, Entry::Base(base)) => recalled.base = Some(base),
            (_, Entry::Draft(draft)) => recalled.draft = Some(draft),
            (_, Entry::Intent(intent)) => recalled.intent = Some(intent),
            (Key::Media(token), Entry::Media(known)) => drop(recalled.media.insert(token, known)),
            _ => {}
        });
        if needs_rewrite {
            self.entries.rewrite(None, |_| true);
        }
        recalled
    }

    /// Notes what a write starts from, and what it is to send.
    pub fn begin(&self, base: &Base, draft: Draft) {
        self.record(vec![
            (Key::Base, Some(Entry::Base(base.clone()))),
            (Key::Draft, Some(Entry::Draft(draft))),
        ]);
    }

    pub fn intend(&self, intent: &Intent) {
        self.record(vec![(Key::Intent, Some(Entry::Intent(intent.clone())))]);
    }

    pub fn learn(&self, token: &Token, known: Option<&KnownMedia>) {
        self.record(vec![(Key::Media(token.clone()), known.cloned().map(Entry::Media))]);
    }

    /// Ends a write. This is the one place where a base is replaced by a later one.
    pub fn settle(&self, base: Option<&Base>) {
        self.record(vec![
            (Key::Base, base.cloned().map(Entry::Base)),
            (Key::Draft, None),
            (Key::Intent, None),
        ]);
    }

    pub fn compact(&self) {
        self.entries.compact();
    }

    pub(super) fn discard(&self) {
        self.entries.discard();
    }

    /// A base that has missed a change would mislead.
    fn record(&self, changes: Vec<(Key, Option<Entry>)>) {
        if !self.entries.record(changes) {
            self.discard();
        }
    }
}
