//! Where relative links lead: to pages, to mirrored files and folders, or to the web.

use std::collections::BTreeMap;

use super::belongings::Sources;
use super::href;
use crate::auth::scopes;
use crate::error::Result;
use crate::http::url;
use crate::input::link::{self, LinkKind};
use crate::lark::{Client, NodeType, Token};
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
    /// The path for each URL.
    paths: BTreeMap<String, RelPath>,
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
        }
    }

    /// A link to its `stem` leads to it too, which is how one to a directory of a wiki does.
    pub fn add_page(&mut self, file: &RelPath, stem: &RelPath, url: String, document: Option<Token>) {
        self.paths.insert(url.clone(), file.clone());
        let address = PageAddress { file: file.clone(), url, document };
        self.pages.entry(stem.clone()).or_insert_with(|| address.clone());
        self.pages.insert(file.clone(), address);
    }

    pub fn add_other(&mut self, path: RelPath, url: String) {
        self.paths.entry(url.clone()).or_insert_with(|| path.clone());
        self.others.insert(path, url);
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
        let mirrored = path.and_then(|path| self.others.get(&path).cloned());
        let url = mirrored.or_else(|| Some(href::on_the_web(self.link_base?, from, link)));
        url.map_or(Destination::Nowhere, Destination::Url)
    }

    fn href(&self, from: &RelPath, url: &str) -> Option<(String, Option<Token>)> {
        let path = self.paths.get(url)?;
        Some((href::between(from, path), self.pages.get(path).and_then(|page| page.document.clone())))
    }
}
