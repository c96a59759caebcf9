//! What a page is about to send, and what became of it if that run was cut off on another machine.

use super::decide::has_text;
use super::links::{Linker, convert};
use super::pages::Pages;
use super::setting::Page;
use super::visit::{Sides, Visit, base_of_empty};
use crate::document::{Base, Pending};
use crate::error::Result;
use crate::state::pages::PendingPage;

impl Pages<'_> {
    /// What running the page would write, unless it is as it was last published. It makes no call.
    pub fn foresee(&self, page: &Page) -> Option<Pending> {
        let (records, source) = (self.setting.records, page.source?);
        let linker = Linker::new(&self.setting, &self.cache).without_calls();
        let resolution = linker.resolve(page, source).ok()?;
        if self.is_skipped(page) || (self.setting.options.strict && !resolution.faults.is_empty()) {
            return None;
        }
        let base = match page.document {
            Some(_) if self.agreement(page).is_some_and(|agreed| agreed.is_of(resolution.digest)) => {
                return None;
            }
            // With no base, a page is adopted, overwritten or refused, and none of those can double a block.
            Some(document)
                if records.get(document).is_none_or(|it| !it.place.is_ours && it.agreed.is_none()) =>
            {
                return None;
            }
            Some(document) => records.journal(document).recall().base.unwrap_or_default(),
            None => Base::default(),
        };
        Some(Pending::of(&base, &convert(&resolution.draft, page.path).ok()?.document))
    }
}

impl Visit<'_> {
    /// Brings the base up to what the writes that were announced in the records file have done.
    pub(super) fn account_for(&self, sides: &mut Sides, pending: &[PendingPage]) -> Result<()> {
        let record = self.setting.records.get(&sides.latest.document);
        let is_unfinished = record.is_some_and(|record| record.place.is_ours && record.agreed.is_none());
        let may_be_new = is_unfinished || pending.iter().any(|page| page.document.is_none());
        if pending.is_empty() || (sides.base.is_none() && !may_be_new) {
            return Ok(());
        }
        let file = convert(&sides.resolution.draft, self.page.path)?.document;
        let tree = &mut sides.latest.tree;
        self.assets.match_up(tree, &file, &sides.resolution.media_paths)?;
        self.assets.identify(tree);
        let mut base = sides.base.clone().unwrap_or_else(|| base_of_empty(tree));
        let mut has_landed = false;
        for page in pending {
            has_landed |= base.account_for(&page.blocks, tree);
        }
        // Someone else's document may have the title of one that was never made.
        if sides.base.is_some() || has_landed || !has_text(tree) {
            sides.base = Some(base);
        }
        Ok(())
    }
}
