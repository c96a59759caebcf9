//! What the parser notes beside the blocks: what is not published, and the names that links may reach.

use std::collections::HashSet;
use std::ops::Range;

use super::anchors::{Named, letters};
use super::events::Lines;
use super::unpublished::{Unpublished, UnpublishedPart};
use crate::sort;

#[derive(Default)]
pub struct Remarks {
    omitted: Vec<(Range<usize>, UnpublishedPart)>,
    named: Vec<Named>,
    /// The letters of each label that a link refers to.
    used: HashSet<String>,
}

impl Remarks {
    pub fn omit(&mut self, bytes: Range<usize>, part: UnpublishedPart) {
        self.omitted.push((bytes, part));
    }

    pub fn name(&mut self, name: &str, offset: usize) {
        self.named.push(Named { name: name.to_owned(), offset });
    }

    pub fn use_definition(&mut self, label: &str) {
        self.used.insert(letters(label));
    }

    /// Gives first the bytes of comments and of the reference `definitions`.
    pub fn finish(
        self,
        markdown: &str,
        lines: &Lines,
        definitions: Vec<Range<usize>>,
    ) -> (Vec<Range<usize>>, Vec<Unpublished>, Vec<Named>) {
        let mut parts: Vec<_> = self.omitted.into_iter().map(|(bytes, part)| (bytes, Some(part))).collect();
        for bytes in definitions {
            let label = markdown[bytes.clone()].split("]:").next().unwrap_or_default();
            parts
                .push((bytes, (!self.used.contains(&letters(label))).then_some(UnpublishedPart::Definition)));
        }
        sort::by_key(&mut parts, |(bytes, _)| bytes.start);
        let (mut asides, mut unpublished) = (Vec::new(), Vec::new());
        for (bytes, part) in parts {
            if matches!(part, None | Some(UnpublishedPart::Comment | UnpublishedPart::Definition)) {
                asides.push(bytes.clone());
            }
            unpublished.extend(part.map(|part| Unpublished { line: lines.at(bytes.start), bytes, part }));
        }
        (asides, unpublished, self.named)
    }
}
