//! A file can need publishing though nobody has edited it: a link now resolves, an included file has changed, or
//! the dialect is newer. Where that meets a colleague's edit it is no conflict. It waits, and the edit stands.

use std::collections::BTreeMap;

use super::links::{Resolution, convert};
use super::source::Source;
use super::visit::{Sides, Visit};
use crate::document::{Conflict, Document, Side, merge};
use crate::error::Result;
use crate::state::pages::{Agreement, Draft, TextHash};

/// Links that keep the address with which they were last sent, or their lack of one.
#[derive(Default)]
pub struct HeldLinks(BTreeMap<String, Option<String>>);

impl HeldLinks {
    pub fn apply(&self, source: &Source, resolution: &mut Resolution) {
        if !self.0.is_empty() {
            self.put_in(&mut resolution.draft);
            resolution.sum_up(source);
            resolution.may_change = true;
        }
    }

    fn put_in(&self, draft: &mut Draft) {
        for (target, url) in &self.0 {
            match url {
                Some(url) => draft.links.insert(target.clone(), url.clone()),
                None => draft.links.remove(target),
            };
        }
    }
}

/// Whether the document has had all that was written in the file and its images.
pub fn is_unedited(agreed: &Agreement, source: &Source, resolution: &Resolution) -> bool {
    let was_sent = |digest| agreed.assets.iter().any(|asset| asset.digest == digest);
    agreed.file == source.digest
        && (agreed.source.is_some() || agreed.lacks_no_edit)
        && resolution.media_paths.keys().copied().all(was_sent)
}

impl Visit<'_> {
    /// The links whose new addresses alone would bring their blocks into conflict.
    pub(super) fn links_to_hold(&self, sides: &mut Sides) -> Result<HeldLinks> {
        let agreed =
            self.setting.records.agreement(&sides.latest.document).filter(|agreed| agreed.dialect > 0);
        let (Some(agreed), Some(base)) = (agreed, &sides.base) else { return Ok(HeldLinks::default()) };
        let sent: BTreeMap<_, _> = agreed.links.iter().map(|link| (link.target, &link.url)).collect();
        let last_sent = |target: &str| sent.get(&TextHash::of(target)).copied();
        let mut draft = sides.resolution.draft.clone();
        let has_changed = |target: &String| last_sent(target) != sides.resolution.draft.links.get(target);
        if !sides.source.references.iter().any(|reference| has_changed(&reference.target)) {
            return Ok(HeldLinks::default());
        }
        self.assets.identify(&mut sides.latest.tree);
        let conflicts_of = |file: &Document| merge(base, file, &sides.latest.tree, Side::Document).conflicts;
        let file = convert(&draft, self.page.path)?.document;
        let conflicts = conflicts_of(&file);
        let mut held = HeldLinks::default();
        for Conflict { line, .. } in conflicts.iter().filter(|conflict| conflict.line.is_some()) {
            let blocks = file.walk().filter(|block| block.line() == *line).cloned().collect();
            for reference in (Document { blocks, ..Document::default() }).references() {
                if has_changed(&reference.target) {
                    held.0.insert(reference.target.clone(), last_sent(&reference.target).cloned());
                }
            }
        }
        held.put_in(&mut draft);
        let helps = !held.0.is_empty()
            && conflicts_of(&convert(&draft, self.page.path)?.document).len() < conflicts.len();
        Ok(if helps { held } else { HeldLinks::default() })
    }
}
