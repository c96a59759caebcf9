//! Fills the documents that a restore has made for the pages of a backup.

use std::path::Path;

use super::addresses::{Addresses, Site};
use super::belongings::Sources;
use super::write::run_all;
use crate::error::Result;
use crate::exclude::Excludes;
use crate::input::link::LinkKind;
use crate::lark::Token;
use crate::mirror::apply::runner::{Cost, Runner, Task};
use crate::mirror::disk::Disk;
use crate::mirror::plan::pages::inventory::{comparable, stem_of, texts_of};
use crate::page::{Flow, IfExists, Options, Page, Pages, Setting, Source};
use crate::rel_path::RelPath;
use crate::site::Files;
use crate::state::pages::{PageRecords, Pairing};
use crate::transfer::Transfers;
use crate::trash::Trash;

/// To read the document and to fill it. Each image costs one more.
pub const REPUBLISH_CALLS: u64 = 3;

pub struct Republished {
    pub path: RelPath,
    pub title: String,
    pub document: Token,
    pub node: Option<Token>,
}

/// Gives each page's result, in order. It can be repeated, and keeps what anyone has written in a document
/// meanwhile. `others` are the URLs of the other paths that links may lead to.
pub fn republish(
    transfers: Transfers,
    records: &PageRecords,
    root: &Path,
    runner: &Runner,
    threads: usize,
    pages: &[Republished],
    others: Vec<(RelPath, String)>,
) -> Vec<Result<()>> {
    let files = &Files::new(root, &transfers.state.own_files, None, &mut others.iter().map(|(path, _)| path));
    let read: Vec<Result<_>> = pages.iter().map(|page| Ok(Source::read(files, &page.path)?)).collect();
    let sources: Sources = pages
        .iter()
        .zip(&read)
        .filter_map(|(page, source)| Some((page.path.clone(), source.clone().ok()?)))
        .collect();
    let site = match Site::of_tenant(transfers.client, records, pages.first().map(|page| &page.document)) {
        Ok(site) => site,
        Err(error) => return vec![Err(error); pages.len()],
    };
    let mut addresses = Addresses::new(&sources, files, None);
    for page @ Republished { path, document, node, .. } in pages {
        let kind = if node.is_some() { LinkKind::WikiPage } else { LinkKind::DOCX };
        let url = site.link(kind, Some(node.as_ref().unwrap_or(document)));
        let stem = stem(page, &sources);
        addresses.add_page(path, &stem, url.clone(), Some(document.clone()));
        let (path, node, url) = (path.clone(), node.clone(), Some(url));
        records.place(document, Pairing { path, stem, node, url, is_ours: true, ..Pairing::default() });
    }
    others.into_iter().for_each(|(path, url)| addresses.add_other(path, url));

    let options = Options {
        flow: Flow::Up(IfExists::Smart),
        is_half_of_sync: false,
        allow_loss: false,
        no_diagrams: false,
        strict: false,
        preview: false,
    };
    // A push moves and replaces no local file.
    let (excludes, trash) = (Excludes::default(), Trash::off());
    let disk = Disk::new(root, &excludes, &trash);
    let writer =
        Pages::new(Setting { transfers, records, root, files, disk: &disk, links: &addresses, options });
    let all = pages.iter().map(|Republished { path, title, document, .. }| Page {
        path,
        source: sources.get(path),
        title,
        document: Some(document),
        modified: None,
    });
    let run = |position: usize, page: &Page| {
        let task = Task { cost: Cost::AtLeast(REPUBLISH_CALLS), ..Task::at(page.path) };
        runner.attempt(&task, || read[position].as_ref().map_err(Clone::clone).and_then(|_| writer.run(page)))
    };
    let outcomes = run_all(runner, threads, &writer, &all.collect::<Vec<_>>(), &run);
    records.compact();
    // The file's heading has given the document its title, and the item may have a later one.
    let retitle = |page: &Republished, given: &str| match comparable(given) == comparable(&page.title) {
        true => Ok(()),
        false => transfers.client.set_document_title(&page.document, &page.title),
    };
    pages.iter().zip(outcomes).map(|(page, outcome)| retitle(page, &outcome?.title)).collect()
}

/// In a wiki, a README or index is the text of its directory, unless a better one is there.
fn stem(page: &Republished, sources: &Sources) -> RelPath {
    let dir = page.path.parent();
    let is_text = page.node.is_some()
        && !dir.is_root()
        && texts_of(&dir, false).find(|it| sources.contains_key(it)).as_ref() == Some(&page.path);
    if is_text { dir } else { stem_of(&page.path).unwrap_or_else(|| page.path.clone()) }
}
