//! The local side of the pages, which a run and a check read alike.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use super::addresses::Addresses;
use super::belongings::{Sources, is_page};
use crate::error::{Error, Result};
use crate::mirror::model::node::{Aside, Local};
use crate::mirror::model::snapshot::Tree;
use crate::page::{Source, Unusable};
use crate::private::OwnFiles;
use crate::rel_path::RelPath;
use crate::site::{Files, Outline, Problem, Properties, SiteOptions, is_home, stem_of};
use crate::{interrupt, pool};

pub struct LocalPages {
    pub files: Files,
    pub sources: Sources,
    pub unusable: BTreeMap<RelPath, Box<Unusable>>,
    /// These two are empty unless the tree is a site.
    pub drafts: BTreeSet<RelPath>,
    pub outline: Outline,
}

impl LocalPages {
    /// `recorded` are pages whatever their extension.
    pub fn read(
        root: &Path,
        own: &OwnFiles,
        site: Option<&SiteOptions>,
        tree: &Tree<Local>,
        recorded: &BTreeSet<RelPath>,
        threads: usize,
    ) -> Result<LocalPages> {
        let is_excluded_page = |path: &RelPath, node: &Local| {
            matches!(node, Local::Aside(Aside::Excluded)) && stem_of(path).is_some()
        };
        let is_partial =
            |path: &RelPath, node: &Local| is_excluded_page(path, node) && path.name().starts_with('_');
        let named = tree.iter().filter(|(path, node)| node.any_file().is_some() || is_partial(path, node));
        let files = Files::new(root, own, site, &mut named.map(|(path, _)| path));

        let is_read = |path: &RelPath| is_page(path, site.is_some()) || recorded.contains(path);
        let paths = tree.iter().filter(|(path, node)| node.any_file().is_some() && is_read(path));
        let paths: Vec<_> = paths.map(|(path, _)| path).collect();
        let read = pool::map(threads, &paths, |path| Source::read(&files, path));
        interrupt::check()?;
        let (sources, unusable, drafts, outline) = Default::default();
        let mut local = LocalPages { files, sources, unusable, drafts, outline };
        for (path, source) in paths.into_iter().cloned().zip(read) {
            match source {
                Ok(source) if site.is_some() && source.properties.is_draft => drop(local.drafts.insert(path)),
                Ok(source) => drop(local.sources.insert(path, source)),
                Err(unusable) => drop(local.unusable.insert(path, unusable)),
            }
        }
        let Some(site) = site else { return Ok(local) };

        // A run that passes some pages by must still see the same navigation.
        let excluded = tree.iter().filter(|(path, node)| is_excluded_page(path, node)).map(|(path, _)| path);
        let (unread, unknown) =
            (excluded.chain(local.unusable.keys()).chain(&local.drafts), Properties::default());
        let pages = local.sources.iter().map(|(path, source)| (path, &source.properties));
        let pages: Vec<_> = pages.chain(unread.map(|path| (path, &unknown))).collect();
        local.outline = Outline::new(&local.files, &pages);
        match &site.nav {
            Some(nav) if !local.outline.names_a_page() => {
                let message = format!("{} names no page in {}", nav.location.display(), root.display());
                Err(Error::invalid("--nav", message)
                    .with_hint("name the file that lists this directory's pages, or leave out --nav to sort them by name"))
            }
            _ => Ok(local),
        }
    }

    pub fn paths(&self) -> impl Iterator<Item = &RelPath> {
        self.sources.keys().chain(self.unusable.keys())
    }

    /// The title of the page at `stem`, whose text is at `path` if it has any.
    pub fn title(&self, path: &RelPath, stem: &RelPath) -> String {
        let source = self.sources.get(path);
        let label = || self.outline.label(path).or_else(|| self.outline.label(stem));
        let heading = || if self.files.is_site() { source?.opening_heading() } else { None };
        let name = if self.files.is_site() && is_home(path) { "Home" } else { stem.name() };
        source.and_then(Source::title).or_else(label).or_else(heading).unwrap_or(name).to_owned()
    }

    /// What is wrong with the site, and is no one page's fault.
    pub fn problems(&self) -> impl Iterator<Item = &Problem> {
        self.files.problems.iter().chain(&self.outline.problems)
    }

    /// The addresses that there would be if all that can be published was, but with no URLs.
    pub fn addresses<'a>(&'a self, tree: &Tree<Local>, link_base: Option<&'a str>) -> Addresses<'a> {
        let is_site = self.files.is_site();
        let mut addresses = Addresses::new(&self.sources, &self.files, link_base);
        for path in self.paths() {
            addresses.add_page(path, &stem_of(path).unwrap_or_default(), String::new(), None);
        }
        // Without `--site`, a file that is in a page is not mirrored too.
        let mut images = BTreeSet::new();
        if !is_site {
            images.extend(self.sources.values().flat_map(Source::images));
        }
        let mut dirs: BTreeSet<_> = self.paths().flat_map(RelPath::ancestors).collect();
        dirs.insert(RelPath::root());
        for (path, node) in tree {
            let is_plain = node.any_file().is_some() && !is_page(path, is_site) && !images.contains(path);
            if is_plain || !is_site && matches!(node, Local::Dir) {
                addresses.add_other(path.clone(), String::new());
            }
        }
        dirs.into_iter().for_each(|dir| addresses.add_other(dir, String::new()));
        addresses
    }

    /// The files that are no pages, and that a page links to.
    pub fn linked_files(&self, tree: &Tree<Local>) -> BTreeSet<RelPath> {
        let (addresses, mut linked) = (self.addresses(tree, None), BTreeSet::new());
        for (path, source) in &self.sources {
            for link in source.links() {
                let href = link.target.split('#').next().unwrap_or_default();
                let starts = [Some(path.clone()), source.included_from(path, link)];
                linked.extend(
                    starts.iter().flatten().find_map(|from| addresses.find(from, href, link.by_name)),
                );
            }
        }
        linked
            .retain(|path| !is_page(path, true) && tree.get(path).is_some_and(|it| it.any_file().is_some()));
        linked
    }
}
