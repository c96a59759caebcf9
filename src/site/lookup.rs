//! Which page a link means, where it does not spell the path of the page's file.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use super::href;
use super::names::Names;
use super::properties::{Properties, is_index, stem_of};
use crate::document::percent_decode;
use crate::exclude::composed;
use crate::rel_path::RelPath;

/// The most directories that a site's prefix may have.
const PREFIX_DEPTH: usize = 3;

#[derive(Default)]
pub struct Lookup {
    /// The page at each path of the site. Such a route has no extension, and an index has its directory's.
    routes: HashMap<RelPath, RelPath>,
    /// The pages whose front matter moves them, with the route from which a browser follows their links.
    moved: HashMap<RelPath, RelPath>,
    names: Names,
    aliases: Names,
    /// What may stand before a route in a link that starts with a slash.
    prefixes: Vec<RelPath>,
}

impl Lookup {
    pub fn new(root: &Path, pages: &[(&RelPath, &Properties)]) -> Lookup {
        let own_name = root.file_name().and_then(|name| name.to_str());
        let prefixes = own_name.into_iter().chain(["docs"]).filter_map(RelPath::parse).collect();
        let mut lookup = Lookup { prefixes, ..Lookup::default() };
        // A page's own path outranks what another claims.
        pages.iter().for_each(|(path, _)| lookup.add(path));
        pages.iter().for_each(|(path, properties)| lookup.add_claims(path, properties));
        lookup
    }

    /// For a page of which only the path is known.
    pub fn add(&mut self, page: &RelPath) {
        let Some(stem) = stem_of(page) else { return };
        if self.routes.get(&stem) == Some(page) {
            return;
        }
        self.names.add(page.name(), page);
        if is_index(page) {
            self.add_route(page.parent().as_str(), page);
        }
        self.add_route(stem.as_str(), page);
    }

    fn add_claims(&mut self, page: &RelPath, properties: &Properties) {
        let dir = page.parent();
        for (position, route) in properties.routes.iter().chain(&properties.id).enumerate() {
            let Some(route) = href::join(&dir, route).map(|route| as_route(&route)) else { continue };
            self.add_route(route.as_str(), page);
            self.add_route(&as_generated(&route), page);
            if position == 0 {
                self.moved.insert(page.clone(), route);
            }
        }
        let route = as_route(page);
        self.add_route(&as_generated(&route), page);
        self.add_route(&as_generated(&route).to_lowercase().replace(' ', "-"), page);
        properties.aliases.iter().for_each(|alias| self.aliases.add(alias, page));
    }

    fn add_route(&mut self, route: &str, page: &RelPath) {
        if let Some(route) = href::join(&RelPath::root(), &composed(route)) {
            self.routes.entry(route).or_insert_with(|| page.clone());
        }
    }

    /// No file of the tree says where the site is served. So its prefix is the one under which most of its
    /// `links` find a page, unless more of them need none.
    pub fn learn_prefix(&mut self, links: &mut dyn Iterator<Item = &str>) {
        let mut votes: BTreeMap<RelPath, usize> = BTreeMap::new();
        for path in
            links.filter(|link| link.starts_with('/')).filter_map(|it| href::target(&RelPath::root(), it))
        {
            let finds_page = |prefix: &RelPath| {
                below(&path, prefix).is_some_and(|rest| !rest.is_root() && self.at(&rest).is_some())
            };
            let mut prefixes = [RelPath::root()].into_iter().chain(path.ancestors().take(PREFIX_DEPTH));
            if let Some(prefix) = prefixes.find(finds_page) {
                *votes.entry(prefix).or_default() += 1;
            }
        }
        let winner = votes.into_iter().min_by_key(|(_, count)| Reverse(*count));
        self.prefixes.extend(winner.map(|(prefix, _)| prefix).filter(|prefix| !prefix.is_root()));
    }

    /// The page that a link in the file `from` leads to.
    pub fn page(&self, from: &RelPath, link: &str) -> Option<&RelPath> {
        if let Some(page) = self.unprefixed(link).iter().find_map(|path| self.at(path)) {
            return Some(page);
        }
        let link = &percent_decode(href::split(link).0);
        if link.starts_with('/') {
            return None;
        }
        let mut starts = vec![from.parent()];
        if !link.ends_with(".md") && !link.ends_with(".mdx") {
            starts.extend(self.moved.get(from).map(RelPath::parent));
            // Most sites serve a page as a directory, and a browser starts from there.
            starts.push(self.moved.get(from).cloned().unwrap_or_else(|| as_route(from)));
        }
        if link.contains('/') && !link.starts_with('.') {
            starts.push(RelPath::root());
        }
        starts.iter().find_map(|start| self.at(&href::join(start, link)?))
    }

    /// The page that a browser shows for a directory.
    pub fn index_of(&self, dir: &RelPath) -> Option<&RelPath> {
        self.routes.get(dir).filter(|page| page.parent() == *dir)
    }

    /// The page that `[[name]]` in the file `from` leads to.
    pub fn named(&self, from: &RelPath, name: &str) -> Option<&RelPath> {
        self.names.find(from, name).or_else(|| self.aliases.find(from, name))
    }

    /// The paths in the tree that a link from the top of the site may mean.
    pub fn unprefixed(&self, link: &str) -> Vec<RelPath> {
        let link = link.strip_prefix("@site").unwrap_or(link);
        let (true, Some(path)) = (link.starts_with('/'), href::target(&RelPath::root(), link)) else {
            return Vec::new();
        };
        [&RelPath::root()].into_iter().chain(&self.prefixes).filter_map(|it| below(&path, it)).collect()
    }

    /// For a sidebar, which may leave the first directories to a setting elsewhere. Of several pages it takes the
    /// one in the directory `near`.
    pub(super) fn ending_in(&self, link: &str, near: &RelPath) -> Option<&RelPath> {
        let route = as_route(&href::join(&RelPath::root(), link)?);
        let tail = format!("/{route}");
        let named = self.names.all_called(route.name());
        let fitting = named.filter(|page| as_route(page).as_str().ends_with(&tail));
        fitting.min_by_key(|page| (page.below(near).is_none(), page.depth(), *page))
    }

    fn at(&self, path: &RelPath) -> Option<&RelPath> {
        let find = |route: &RelPath| self.routes.get(&*composed(route.as_str()));
        stem_of(path).and_then(|stem| find(&stem)).or_else(|| find(path)).or_else(|| find(&as_route(path)))
    }
}

/// The path less the extension of a page, and less the name of an index.
fn as_route(path: &RelPath) -> RelPath {
    let name = path.name();
    let name = [".md", ".mdx", ".html", ".htm"].iter().find_map(|it| name.strip_suffix(it)).unwrap_or(name);
    match name {
        "index" | "_index" | "README" => path.parent(),
        name => path.parent().child(name).unwrap_or_else(|| path.clone()),
    }
}

/// Generators drop the numbers that put files in order, as in `02-setup`.
fn as_generated(route: &RelPath) -> String {
    let names: Vec<_> = route.as_str().split('/').map(without_number).collect();
    names.join("/")
}

fn without_number(name: &str) -> &str {
    let after_digits = name.trim_start_matches(|c: char| c.is_ascii_digit());
    let rest = after_digits.trim_start_matches(['-', '_', '.', ' ']);
    let is_numbered = after_digits.len() < name.len() && rest.len() < after_digits.len();
    if is_numbered && rest.starts_with(|c: char| !c.is_ascii_digit()) { rest } else { name }
}

fn below(path: &RelPath, prefix: &RelPath) -> Option<RelPath> {
    match path {
        _ if prefix.is_root() => Some(path.clone()),
        _ if path == prefix => Some(RelPath::root()),
        _ => RelPath::parse(path.below(prefix)?),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lookup(links: &[&str]) -> Lookup {
        let list = |text: &str| vec![text.to_owned()];
        let pages = [
            ("index.md", Properties::default()),
            ("b.md", Properties::default()),
            ("guide/README.md", Properties::default()),
            ("guide/First Steps.md", Properties { aliases: list("Start here"), ..Properties::default() }),
            ("guide/Config.mdx", Properties { id: Some("settings".into()), ..Properties::default() }),
            ("02-api/01-calls.md", Properties::default()),
            ("deep/down/faq.md", Properties { routes: list("/questions"), ..Properties::default() }),
            ("thief.md", Properties { routes: list("/b"), ..Properties::default() }),
        ];
        let pages = pages.map(|(path, properties)| (RelPath::parse(path).unwrap(), properties));
        let pages: Vec<_> = pages.iter().map(|(path, properties)| (path, properties)).collect();
        let mut lookup = Lookup::new(Path::new("/repo/content"), &pages);
        lookup.learn_prefix(&mut links.iter().copied());
        lookup
    }

    fn follow<'a>(lookup: &'a Lookup, from: &str, link: &str) -> Option<&'a str> {
        lookup.page(&RelPath::parse(from).unwrap(), link).map(RelPath::as_str)
    }

    #[test]
    fn a_link_may_name_a_page_as_its_site_does() {
        let lookup = lookup(&[]);
        for (from, link, expected) in [
            ("index.md", "b.html?x=1", Some("b.md")),
            ("index.md", "./b", Some("b.md")),
            ("b.md", "guide/index.html", Some("guide/README.md")),
            ("b.md", "../guide/first-steps/", Some("guide/First Steps.md")),
            ("b.md", "guide/First%20Steps", Some("guide/First Steps.md")),
            ("guide/README.md", "settings", Some("guide/Config.mdx")),
            ("guide/README.md", "Config.md", Some("guide/Config.mdx")),
            ("guide/README.md", "/api/calls", Some("02-api/01-calls.md")),
            ("guide/README.md", "02-api/01-calls.md", Some("02-api/01-calls.md")),
            ("b.md", "/questions/", Some("deep/down/faq.md")),
            ("deep/down/faq.md", "b", Some("b.md")),
            ("guide/README.md", "/docs/b", Some("b.md")),
            ("guide/README.md", "/content/", Some("index.md")),
            ("guide/README.md", "b.md", None),
            ("b.md", "../b.md", None),
            ("b.md", "/blog/b", None),
            ("b.md", "b.png", None),
        ] {
            assert_eq!(follow(&lookup, from, link), expected, "{link} from {from}");
        }
        assert_eq!(lookup.named(&RelPath::root(), "start here").unwrap().as_str(), "guide/First Steps.md");
    }

    #[test]
    fn the_prefix_is_the_one_that_most_links_have() {
        let links = ["/manual/v2/b", "/manual/v2/guide/", "/blog/b", "/blog/"];
        assert_eq!(links.map(|it| follow(&lookup(&links), "b.md", it).is_some()), [true, true, false, false]);
        assert_eq!(follow(&lookup(&["/b", "/blog/b"]), "b.md", "/blog/b"), None);
    }
}
