//! The headings of one document, by the names that links give them.

use std::collections::{HashMap, HashSet};

use crate::document::{Block, Document, slugs};
use crate::fingerprint::Digest;
use crate::state::pages::{Heading, Slug, TextHash};

#[derive(Default)]
pub struct Headings {
    all: Vec<Heading>,
    by_slug: HashMap<TextHash, usize>,
    /// Only the names that they have now.
    by_block: HashMap<String, usize>,
}

impl Headings {
    pub fn new(all: Vec<Heading>) -> Headings {
        let (mut by_slug, mut by_block) = (HashMap::new(), HashMap::new());
        for (position, heading) in all.iter().enumerate() {
            by_slug.entry(heading.slug.hash()).or_insert(position);
            if !heading.is_former {
                by_block.entry(heading.block.clone()).or_insert(position);
            }
        }
        Headings { all, by_slug, by_block }
    }

    /// Those of `tree`. One that is in `earlier` under another name answers to that too, since links still use it.
    pub fn of(tree: &Document, earlier: Vec<Heading>) -> Headings {
        let mut all = Vec::new();
        for (slug, block) in slugs(tree) {
            all.extend(block.id.clone().map(|block| Heading {
                slug: Slug::Text(slug),
                block,
                is_former: false,
            }));
        }
        let Headings { mut all, by_slug, .. } = Headings::new(all);
        let present: HashSet<_> = tree.walk().filter_map(|block| block.id.as_ref()).collect();
        for heading in earlier {
            if present.contains(&heading.block) && !by_slug.contains_key(&heading.slug.hash()) {
                all.push(Heading { is_former: true, ..heading });
            }
        }
        Headings::new(all)
    }

    pub fn all(&self) -> &[Heading] {
        &self.all
    }

    pub fn named(&self, slug: &str) -> Option<&Heading> {
        Some(&self.all[*self.by_slug.get(&TextHash::of(slug))?])
    }

    pub fn slug_of(&self, block: &str) -> Option<&str> {
        match &self.all[*self.by_block.get(block)?].slug {
            Slug::Text(slug) => Some(slug),
            Slug::Hash(_) => None,
        }
    }
}

/// A document has no anchors, so a block that has one in the file goes by its words. No slug starts like this.
pub fn name_of_block(block: &Block) -> Option<String> {
    let words = block.text.to_string();
    (!words.trim().is_empty()).then(|| format!("^{:x}", Digest::of(words.trim()).prefix()))
}

/// The blocks of `tree` that have these names. Like a former name, each is kept for as long as its block is.
pub fn anchored(tree: &Document, names: &HashSet<&String>) -> Vec<Heading> {
    let named = |block: &Block| {
        let name = name_of_block(block).filter(|name| names.contains(name))?;
        Some(Heading { slug: Slug::Text(name), block: block.id.clone()?, is_former: true })
    };
    if names.is_empty() { Vec::new() } else { tree.walk().filter_map(named).collect() }
}
