//! What a visit leaves on record: the published base and the directory's own, each with its summary.

use super::headings::anchored;
use super::setting::Flow;
use super::snapshot::Snapshot;
use super::visit::{Sides, Visit};
use crate::document::{Base, DIALECT, Document, settle};
use crate::state::pages::{Agreement, SentLink, TextHash};

impl Visit<'_> {
    /// Records what the file has said. It comes before the file takes anything from the document, which must not
    /// count as published. `ours` is the document as it was read, with our edits.
    pub(super) fn publish(&self, sides: &mut Sides, file: &Document, ours: &mut Document) {
        self.assets.identify(ours);
        let had_base = sides.base.is_some();
        let base = settle(&sides.base.take().unwrap_or_default(), file, ours);
        let (records, document) = (self.setting.records, sides.latest.document.clone());
        let is_as_agreed = |agreed: Agreement| agreed.is_of(sides.resolution.digest);
        if records.agreement(&document).is_some_and(is_as_agreed) || !(had_base || base.matches_file(file)) {
            self.journal.settle_here(Some(&base));
        } else if let Some(published) = self.journal.settle(Some(&base)) {
            let last = records.last_published(&document);
            records.publish(&document, self.sum_up(sides, &published, file, last));
        }
        sides.base = Some(base);
    }

    /// Records what this directory and the document now agree on.
    pub(super) fn record(&self, sides: &mut Sides, file: &Document, ours: &mut Document) {
        self.assets.identify(ours);
        let base = settle(&sides.base.take().unwrap_or_default(), file, ours);
        self.journal.settle_here(Some(&base));
        let (records, document) = (self.setting.records, sides.latest.document.clone());
        let agreement = self.sum_up(sides, &base, file, records.agreement(&document));
        self.journal.compact();
        records.agree(&document, agreement);
        sides.base = Some(base);
    }

    fn sum_up(&self, sides: &mut Sides, base: &Base, file: &Document, last: Option<Agreement>) -> Agreement {
        self.assets.identify(&mut sides.latest.tree);
        let Sides { source, resolution, latest: Snapshot { document, revision, tree }, .. } = sides;
        let sent =
            |(target, url): (&String, &String)| SentLink { target: TextHash::of(target), url: url.clone() };
        // What a push holds back would be held back again, so it is no reason to read the document each time.
        let is_all_sent = self.is_unedited && matches!(self.setting.options.flow, Flow::Up(_));
        Agreement {
            title: match last {
                Some(last) if !base.has_title(&tree.title) => last.title,
                _ => tree.title.to_string(),
            },
            file: source.digest,
            directory: Some(self.setting.records.directory().to_owned()),
            source: (base.matches_file(file) || is_all_sent).then_some(resolution.digest),
            lacks_no_edit: self.is_unedited,
            dialect: DIALECT,
            revision: base.matches_document(tree).then_some(*revision),
            made_at: *revision,
            assets: self.assets.settle(tree, &resolution.recorded_paths(self.page.path)),
            headings: self.cache.note_headings(
                document,
                tree,
                anchored(tree, &source.anchored.values().collect()),
            ),
            links: resolution.draft.links.iter().map(sent).collect(),
            earlier: Vec::new(),
        }
    }
}
