//! Finds the links of a page that must wait, because their change would meet a colleague's edit.

use super::derived::HeldLinks;
use super::links::convert;
use super::visit::{Sides, Visit};
use crate::document::{Conflict, Document, Side, merge};
use crate::error::Result;
use crate::state::pages::TextHash;
use std::collections::HashMap;

impl Visit<'_> {
    /// The links whose new addresses alone would bring their blocks into conflict.
    pub(super) fn links_to_hold(&self, sides: &mut Sides) -> Result<HeldLinks> {
        let agreed =
            self.setting.records.agreement(&sides.latest.document).filter(|agreed| agreed.dialect > 0);
        let (Some(agreed), Some(base)) = (agreed, &sides.base) else { return Ok(HeldLinks::default()) };
        let sent: HashMap<_, _> = agreed.links.iter().map(|link| (link.target, &link.url)).collect();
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
