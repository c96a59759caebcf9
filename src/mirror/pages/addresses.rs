//! Where relative links lead: to pages, to mirrored files and folders, or to the web.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::belongings::Sources;
use crate::auth::scopes;
use crate::document::percent_decode;
use crate::error::Result;
use crate::http::url;
use crate::input::link::{self, Link, LinkKind};
use crate::lark::{Client, NodeType, Token};
use crate::mirror::model::node::Remote;
use crate::mirror::model::snapshot::Snapshot;
use crate::page::{Destination, Links, Source};
use crate::rel_path::RelPath;
use crate::site::{Files, Lookup, href};
use crate::state::pages::PageRecords;

/// The start of the links to the tenant's items.
pub struct Site(String);

impl Site {
    /// The brand's own site, which sends a browser on to the tenant's.
    pub fn of_brand(client: &Client) -> Site {
        Site(link::site(client.account().app().brand).to_owned())
    }

    /// As it was recorded, since another would change every link. The first run asks about any `document`.
    pub fn of_tenant(client: &Client, records: &PageRecords, document: Option<&Token>) -> Result<Site> {
        let recorded = records.all().into_iter().find_map(|(_, record)| record.place.url);
        let may_ask = recorded.is_none() && client.account().require(&[scopes::METADATA]).is_ok();
        let mut asked = None;
        if may_ask && let Some(document) = document {
            match client.link_to(document, NodeType::Docx) {
                Ok(link) => asked = link,
                // The next run may well get an answer, and must not find the brand's site on record.
                Err(error) if error.kind.is_stop() || error.kind.is_retryable() => return Err(error),
                Err(_) => {}
            }
        }
        Ok(recorded
            .or(asked)
            .map_or_else(|| Site::of_brand(client), |link| Site(url::origin(&link).to_owned())))
    }

    /// With no token, a stand-in for what a preview does not make.
    pub fn link(&self, kind: LinkKind, token: Option<&Token>) -> String {
        format!("{}{}", self.0, kind.path_to(token.unwrap_or(&Token::new("NEW"))).unwrap_or_default())
    }
}

pub struct Addresses<'a> {
    sources: &'a Sources,
    pub files: &'a Files,
    link_base: Option<&'a str>,
    lookup: Lookup,
    /// The pages of a site that have a file and no document.
    unpublished: BTreeSet<RelPath>,
    pages: BTreeMap<RelPath, PageAddress>,
    others: BTreeMap<RelPath, String>,
    /// The path for each token that a URL may hold.
    paths: BTreeMap<Token, RelPath>,
    /// The items that have no path, though the listings show them.
    listed: BTreeSet<Token>,
}

#[derive(Clone)]
struct PageAddress {
    file: RelPath,
    url: String,
    document: Option<Token>,
}

impl<'a> Addresses<'a> {
    pub fn new(sources: &'a Sources, files: &'a Files, link_base: Option<&'a str>) -> Addresses<'a> {
        let pages: Vec<_> = sources.iter().map(|(path, source)| (path, &source.properties)).collect();
        let mut lookup = Lookup::new(files.root(), &pages);
        lookup.learn_prefix(&mut sources.values().flat_map(Source::links).map(|link| link.target.as_str()));
        Addresses {
            files,
            lookup,
            unpublished: BTreeSet::new(),
            sources,
            link_base,
            pages: BTreeMap::new(),
            others: BTreeMap::new(),
            paths: BTreeMap::new(),
            listed: BTreeSet::new(),
        }
    }

    /// A link to its `stem` leads to it too, which is how one to a directory of a wiki does.
    pub fn add_page(&mut self, file: &RelPath, stem: &RelPath, url: String, document: Option<Token>) {
        for token in token_in(&url).into_iter().chain(document.clone()) {
            self.paths.insert(token, file.clone());
        }
        self.lookup.add(file);
        let address = PageAddress { file: file.clone(), url, document };
        self.pages.entry(stem.clone()).or_insert_with(|| address.clone());
        self.pages.insert(file.clone(), address);
    }

    /// Without `--site`, a link to such a page is as broken as any.
    pub fn add_unpublished(&mut self, file: &RelPath) {
        if self.files.is_site() {
            self.lookup.add(file);
            self.unpublished.insert(file.clone());
        }
    }

    pub fn add_other(&mut self, path: RelPath, url: String) {
        if let Some(token) = token_in(&url) {
            self.paths.entry(token).or_insert_with(|| path.clone());
        }
        self.others.insert(path, url);
    }

    pub fn add_listed(&mut self, token: &Token) {
        self.listed.insert(token.clone());
    }

    /// Adds the exports, and the other names by which a link can mean what the snapshot holds.
    pub fn add_snapshot(&mut self, snapshot: &Snapshot, site: &Site) {
        let exports = snapshot.base.iter().filter(|(_, agreed)| agreed.is_export());
        let exports: HashMap<_, _> = exports.map(|(path, agreed)| (agreed.token(), path)).collect();
        for (path, node) in &snapshot.remote {
            let page = node.wiki_place().map(|place| &place.node);
            self.listed.extend(page.cloned());
            let path = match node {
                Remote::File(_) => path,
                Remote::Document(document) => {
                    self.add_listed(&document.token);
                    let is_exported = document.format.is_some() && !document.is_excluded;
                    let Some(path) = is_exported.then_some(path).or(exports.get(&document.token).copied())
                    else {
                        continue;
                    };
                    self.add_other(
                        path.clone(),
                        site.link(LinkKind::Item(document.node_type), Some(&document.token)),
                    );
                    path
                }
                _ => continue,
            };
            if let Some(page) = page {
                self.paths.entry(page.clone()).or_insert_with(|| path.clone());
            }
        }
    }

    /// The path of the page or the mirrored file that a link means. What it spells comes before what a site would
    /// make of it, but a directory's index comes before the directory.
    pub fn find(&self, from: &RelPath, link: &str, by_name: bool) -> Option<RelPath> {
        if by_name && !link.is_empty() {
            return self.named(from, link);
        } else if href::split(link).0.is_empty() {
            return Some(from.clone());
        }
        let is_known = |path: &RelPath| self.pages.contains_key(path) || self.others.contains_key(path);
        match href::target(from, link) {
            Some(path) if self.pages.contains_key(&path) => Some(path),
            Some(path) if is_known(&path) => Some(self.lookup.index_of(&path).cloned().unwrap_or(path)),
            _ => self
                .lookup
                .page(from, link)
                .cloned()
                .or_else(|| self.lookup.unprefixed(link).into_iter().find(is_known))
                .or_else(|| self.files.find_served(from, link)?.path.filter(is_known))
                .or_else(|| self.in_vault(from, link)),
        }
    }

    fn named(&self, from: &RelPath, name: &str) -> Option<RelPath> {
        self.lookup.named(from, name).or_else(|| self.files.named(from, name)).cloned()
    }

    fn in_vault(&self, from: &RelPath, link: &str) -> Option<RelPath> {
        if self.files.is_vault() { self.named(from, &percent_decode(href::split(link).0)) } else { None }
    }
}

impl Links for Addresses<'_> {
    fn destination(&self, from: &RelPath, link: &str, by_name: bool) -> Destination<'_> {
        let path = self.find(from, link, by_name);
        if let Some(PageAddress { file, url, document }) = path.as_ref().and_then(|path| self.pages.get(path))
        {
            return Destination::Page {
                url: url.clone(),
                document: document.clone(),
                source: self.sources.get(file),
            };
        }
        match path.as_ref().and_then(|path| self.others.get(path)) {
            Some(url) => Destination::Url(url.clone()),
            None if path.as_ref().is_some_and(|path| self.unpublished.contains(path)) => {
                Destination::Unpublished
            }
            None if by_name => Destination::Nowhere { path, web: None },
            None => Destination::Nowhere {
                path: path.or_else(|| href::target(from, link)),
                web: self.link_base.map(|base| href::on_the_web(base, from, link)),
            },
        }
    }

    fn href(&self, from: &RelPath, url: &str) -> Option<(String, Option<Token>)> {
        let path = self.paths.get(&token_in(url)?)?;
        Some((href::between(from, path), self.pages.get(path).and_then(|page| page.document.clone())))
    }

    fn is_unlisted(&self, url: &str) -> bool {
        let is_on_the_web = self.link_base.is_some_and(|base| url::origin(base) == url::origin(url));
        let is_unlisted = |token| !self.paths.contains_key(&token) && !self.listed.contains(&token);
        !is_on_the_web && token_in(url).is_some_and(is_unlisted)
    }
}

/// The item that a link from the browser leads to.
fn token_in(url: &str) -> Option<Token> {
    let link = Link::parse(&"a link", href::split(url).0).ok()?;
    (link.kind.is_some() && link.below.is_empty()).then_some(link.token)
}
