//! The headings of one document, by the names that links give them.

use std::collections::HashMap;

use crate::document::{Document, slugs};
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
        let Headings { mut all, by_slug, by_block } = Headings::new(all);
        for heading in earlier {
            if by_block.contains_key(&heading.block) && !by_slug.contains_key(&heading.slug.hash()) {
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
