//! A file can need publishing though nobody has edited it: a link now resolves, an included file has changed, or
//! the dialect is newer. Where that meets a colleague's edit it is no conflict. It waits, and the edit stands.

use std::collections::BTreeMap;

use super::links::Resolution;
use super::source::Source;
use crate::state::pages::{Agreement, Draft};

/// Links that keep the address with which they were last sent, or their lack of one.
#[derive(Default)]
pub struct HeldLinks(pub(super) BTreeMap<String, Option<String>>);

impl HeldLinks {
    pub fn apply(&self, source: &Source, resolution: &mut Resolution) {
        if !self.0.is_empty() {
            self.put_in(&mut resolution.draft);
            resolution.sum_up(source);
            resolution.may_change = true;
        }
    }

    pub(super) fn put_in(&self, draft: &mut Draft) {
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
