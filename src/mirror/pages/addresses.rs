//! Where relative links lead: to pages, to mirrored files and folders, or to the web.

use std::collections::{BTreeMap, BTreeSet};

use super::belongings::Sources;
use super::href;
use crate::auth::scopes;
use crate::error::Result;
use crate::http::url;
use crate::input::link::{self, Link, LinkKind};
use crate::lark::{Client, NodeType, Token};
use crate::mirror::model::node::Remote;
use crate::mirror::model::snapshot::Snapshot;
use crate::mirror::plan::pages::inventory::INDEX_NAMES;
use crate::page::{Destination, Links};
use crate::rel_path::RelPath;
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
        let asked =
            match document.filter(|_| may_ask).map(|document| client.link_to(document, NodeType::Docx)) {
                // The next run may well get an answer, and must not find the brand's site on record.
                Some(Err(error)) if error.kind.is_stop() || error.kind.is_retryable() => return Err(error),
                asked => asked.and_then(Result::ok).flatten(),
            };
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
    link_base: Option<&'a str>,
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
    pub fn new(sources: &'a Sources, link_base: Option<&'a str>) -> Addresses<'a> {
        Addresses {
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
        let address = PageAddress { file: file.clone(), url, document };
        self.pages.entry(stem.clone()).or_insert_with(|| address.clone());
        self.pages.insert(file.clone(), address);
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
        let exports: BTreeMap<_, _> = exports.map(|(path, agreed)| (agreed.token(), path)).collect();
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

    /// The page at `path`, or the one that a browser shows for that directory of a repository.
    fn page_at(&self, path: &RelPath) -> Option<&PageAddress> {
        let index = || INDEX_NAMES.iter().find_map(|name| self.pages.get(&path.child(name)?));
        self.pages.get(path).or_else(index)
    }
}

impl Links for Addresses<'_> {
    fn destination(&self, from: &RelPath, link: &str) -> Destination<'_> {
        let path = if href::split(link).0.is_empty() { Some(from.clone()) } else { href::target(from, link) };
        if let Some(PageAddress { file, url, document }) = path.as_ref().and_then(|path| self.page_at(path)) {
            return Destination::Page {
                url: url.clone(),
                document: document.clone(),
                source: self.sources.get(file),
            };
        }
        match path.as_ref().and_then(|path| self.others.get(path)) {
            Some(url) => Destination::Url(url.clone()),
            None => Destination::Nowhere {
                path,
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
