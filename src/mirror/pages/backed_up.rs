//! In a backup, the manifest knows each page's file, also where the page's record is lost or has missed a pull.

use std::collections::HashMap;

use super::belongings::Sources;
use super::context::PageContext;
use crate::error::Result;
use crate::lark::{Timestamp, Token};
use crate::manifest::Entry;
use crate::mirror::model::policy::IfExists;
use crate::mirror::plan::pages::inventory::{Inventory, Record, assets_of, comparable, stem_of};
use crate::page::{self, Flow, Page, PageOutcome, Pages};

/// The pages whose files hold just what the last pull wrote, though no record says so. Each has the document's
/// time for that text, if it is known.
#[derive(Default)]
pub struct Unrecorded(HashMap<Token, Option<Timestamp>>);

impl Unrecorded {
    /// Gives `inventory` a record for each of the manifest's pages that it has none for, or an older one.
    pub fn stand_in(inventory: &mut Inventory, sources: &Sources, pages: &[&Entry]) -> Unrecorded {
        let mut unrecorded = HashMap::new();
        let files: HashMap<_, _> = inventory.files.iter().map(|file| (&file.path, file)).collect();
        let titles: HashMap<_, _> =
            inventory.documents.iter().map(|it| (&it.token, comparable(&it.title))).collect();
        for page in pages.iter().filter(|entry| !entry.is_folder()) {
            let source = sources.get(&page.path).filter(|source| Some(source.digest) == page.sha256);
            let is_outdated = |record: &Record| {
                source.is_some() && (record.path != page.path || record.digest != page.sha256)
            };
            if !inventory.records.get(&page.token).is_none_or(is_outdated) {
                continue;
            }
            let file = files.get(&page.path);
            let record = Record {
                path: page.path.clone(),
                stem: file.map(|file| file.stem.clone()).or_else(|| stem_of(&page.path)).unwrap_or_default(),
                title: file.map(|file| file.title.clone()),
                digest: page.sha256,
                is_all_published: source.is_some(),
                is_from_here: true,
                ..Record::default()
            };
            inventory.records.insert(page.token.clone(), record);
            if source.is_some() {
                // A new title may leave the time as it was.
                let has_its_title =
                    file.map(|file| comparable(&file.title)).as_ref() == titles.get(&page.token);
                unrecorded.insert(page.token.clone(), if has_its_title { page.time } else { None });
            }
        }
        // A wiki page's directory may have arrived before its text.
        let directories: HashMap<_, _> =
            pages.iter().filter(|entry| entry.is_folder()).map(|dir| (&dir.token, &dir.path)).collect();
        for document in &inventory.documents {
            if let Some(&dir) = document.node.as_ref().and_then(|node| directories.get(node))
                && files.contains_key(dir)
            {
                let record = || Record {
                    path: dir.clone(),
                    stem: dir.clone(),
                    is_from_here: true,
                    ..Record::default()
                };
                inventory.records.entry(document.token.clone()).or_insert_with(record);
            }
        }
        Unrecorded(unrecorded)
    }

    /// Runs any page. One of these has no base to merge by and no edit to lose, so its file is replaced.
    pub fn run(&self, context: &PageContext, pages: &Pages, page: &Page) -> Result<PageOutcome> {
        let Some(document) = page.document else { return pages.run(page) };
        let new_file = if page.source.is_none() { Some(page.path) } else { None };
        context.session.disk.log.locate_page(document, new_file, assets_of(page.path));
        let Some((time, source)) = self.0.get(document).zip(page.source) else { return pages.run(page) };
        let has_images =
            || source.images().iter().all(|image| image.under(&context.session.job.root).exists());
        if context.options.if_exists != IfExists::Smart {
            pages.run(page)
        } else if time.is_some() && *time == page.modified && has_images() {
            Ok(PageOutcome { title: page.title.to_owned(), ..PageOutcome::default() })
        } else {
            let outcome = pages.with_flow(Flow::Down(page::IfExists::Overwrite)).run(page)?;
            context.session.note_progress();
            Ok(outcome)
        }
    }
}
