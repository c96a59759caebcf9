//! The names by which links reach places in a file.

use std::collections::HashMap;
use std::ops::Range;

use unicode_normalization::UnicodeNormalization;

use super::slug::{slug, slugs};
use super::view::is_fold;
use crate::document::tree::{Block, Document};
use crate::sort;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Anchor {
    /// The [slug](slugs) of the heading that it is on or below. `None` is the top of the page.
    pub heading: Option<String>,
    /// The [index](crate::document::Source::index) of the block that it is on, unless that is the heading.
    pub block: Option<usize>,
}

#[derive(Clone, Debug, Default)]
pub struct Anchors {
    exact: HashMap<String, Anchor>,
    /// By their letters and digits alone, on which the slugs of all generators agree.
    loose: HashMap<String, Anchor>,
}

/// A name that the author gave to a place.
#[derive(Clone, Debug)]
pub struct Named {
    pub name: String,
    pub offset: usize,
}

impl Anchors {
    /// `title_end` is where the heading ends that the title stands for.
    pub(super) fn new(document: &Document, title: &str, title_end: usize, named: &[Named]) -> Anchors {
        let mut anchors = Anchors::default();
        let headings = slugs(document);
        let mut blocks: Vec<&Block> =
            document.walk().filter(|block| block.children.is_empty() || block.kind.has_text()).collect();
        sort::by_key(&mut blocks, |block| block.bytes().start);
        for Named { name, offset } in named {
            // A name stands in its block, or on a line of its own above it.
            let after = blocks.partition_point(|block| line_of(block).start <= *offset);
            let within = blocks[..after].last().filter(|block| *offset <= line_of(block).end);
            match within.or(blocks.get(after)).or(blocks.last()) {
                Some(block) if *offset >= title_end => anchors.add(name, on(block, &headings)),
                _ => anchors.add(name, Anchor::default()),
            }
        }
        for (slug, heading) in &headings {
            anchors.add(slug, on(heading, &headings));
        }
        let title = slug(title);
        anchors.add(&title, Anchor::default());
        // Generators count the title among the headings, so one that repeats it has a number there.
        if let Some((_, heading)) = headings.iter().find(|(slug, _)| *slug == title) {
            anchors.add(&format!("{title}-1"), on(heading, &headings));
        }
        // GitBook links to the summary of a `<details>` as to a heading.
        for fold in document.walk().filter(|block| is_fold(block)) {
            anchors.add(&slug(&fold.text.to_string()), on(fold, &headings));
        }
        anchors
    }

    fn add(&mut self, name: &str, anchor: Anchor) {
        self.loose.entry(letters(name)).or_insert_with(|| anchor.clone());
        self.exact.entry(name.to_lowercase()).or_insert(anchor);
    }

    /// The index of each block that has an anchor, and is no heading.
    pub fn blocks(&self) -> impl Iterator<Item = usize> {
        self.exact.values().filter_map(|anchor| anchor.block)
    }

    /// What a link's decoded fragment reaches. It may be a slug, an id, a `^block-id` or a heading's words.
    pub fn find(&self, fragment: &str) -> Option<&Anchor> {
        // Obsidian names a heading through those above it, as in `Page#Fares#Children`.
        let last = fragment.rsplit('#').find(|name| !name.is_empty()).unwrap_or(fragment);
        let exact = self.exact.get(&fragment.to_lowercase()).or_else(|| self.exact.get(&slug(last)));
        // GitBook puts `id-` before a slug that starts with a digit.
        let mut spellings = [last].into_iter().chain(last.strip_prefix("id-"));
        exact.or_else(|| spellings.find_map(|name| self.loose.get(&letters(name))))
    }
}

/// A block's bytes without those of its children.
fn line_of(block: &Block) -> Range<usize> {
    let bytes = block.bytes();
    bytes.start..block.children.first().map_or(bytes.end, |child| child.bytes().start.saturating_sub(1))
}

fn on(block: &Block, headings: &[(String, &Block)]) -> Anchor {
    let index = |block: &Block| block.source.as_ref().map(|source| source.index);
    let above = headings[..headings.partition_point(|(_, heading)| index(heading) <= index(block))].last();
    let is_heading = above.is_some_and(|(_, heading)| index(heading) == index(block));
    Anchor {
        heading: above.map(|(slug, _)| slug.clone()),
        block: if is_heading { None } else { index(block) },
    }
}

/// In lower case and without accents, which MkDocs and VitePress drop.
pub fn letters(name: &str) -> String {
    name.to_lowercase().nfd().filter(|c| c.is_alphanumeric()).collect()
}
