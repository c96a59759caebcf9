//! Finds what a push would warn of or fail for, from the directory alone.

use std::collections::BTreeSet;
use std::path::Path;

use super::belongings::Assets;
use super::local::LocalPages;
use crate::error::Result;
use crate::exclude::Excludes;
use crate::mirror::model::node::{Aside, Local};
use crate::mirror::model::page_options::PageOptions;
use crate::mirror::scan::local::walk;
use crate::private::OwnFiles;
use crate::site::{Problem, stem_of};
use crate::{interrupt, page, pool};

const THREADS: usize = 4;

pub struct Checked {
    pub pages: usize,
    pub drafts: usize,
    /// Those of the navigation, and then page by page.
    pub problems: Vec<Problem>,
}

pub fn check(root: &Path, own: &OwnFiles, excludes: &Excludes, options: &PageOptions) -> Result<Checked> {
    let tree = walk(root, excludes, &interrupt::check)?.tree;
    let mut local = LocalPages::read(root, own, options.site.as_ref(), &tree, &BTreeSet::new(), THREADS)?;
    let mut assets = Assets::default();
    assets.add_dirs_beside(local.paths());
    local.sources.retain(|path, _| !assets.is_in_dir(path));
    local.unusable.retain(|path, _| !assets.is_in_dir(path));

    let addresses = local.addresses(&tree, options.link_base.as_deref());
    let entries: Vec<_> = tree.iter().collect();
    let found = pool::map(THREADS, &entries, |&(path, node)| {
        let may_be_page = || !local.files.is_site() || stem_of(path).is_some() || path.under(root).is_dir();
        let left_out = |why: &str| vec![Problem::of_file(path, why)];
        match (local.sources.get(path), local.unusable.get(path), node) {
            (Some(source), ..) => page::problems(&local.files, &addresses, path, source),
            (_, Some(unusable), _) => vec![unusable.problem.clone()],
            (.., Local::Aside(Aside::Unreadable(error))) => left_out(&error.message),
            (.., Local::Aside(Aside::Symlink)) if may_be_page() => {
                left_out("it is a symlink, so it is left out")
            }
            (.., Local::Aside(Aside::NotUtf8)) if may_be_page() => {
                left_out("its name is not UTF-8, so it is left out")
            }
            _ => Vec::new(),
        }
    });
    interrupt::check()?;
    // A partial's problem is found in each page that includes it.
    let mut seen = BTreeSet::new();
    let problems = local.problems().cloned().chain(found.into_iter().flatten());
    let problems = problems.filter(|problem| seen.insert(problem.to_string())).collect();
    Ok(Checked { pages: local.paths().count(), drafts: local.drafts.len(), problems })
}
