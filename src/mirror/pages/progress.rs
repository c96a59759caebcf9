//! How far the pages have come in a run. The plan stays as it was made, and all that comes of it is kept here.

use std::borrow::Cow;

use super::addresses::{Addresses, Site};
use super::belongings::Sources;
use super::page_plan::PagePlan;
use crate::error::Error;
use crate::input::link::LinkKind;
use crate::lark::Token;
use crate::lark::blocks::Revision;
use crate::mirror::plan::pages::inventory::Document;
use crate::mirror::plan::pages::moves::Renames;
use crate::mirror::plan::pages::step::{Step, Work};
use crate::page::Page;
use crate::rel_path::RelPath;
use crate::state::pages::PageRecords;

pub struct AllPages<'a> {
    pub plan: &'a PagePlan,
    /// One for each step of the plan.
    pub steps: Vec<PageProgress<'a>>,
    /// These two follow the files that are moved.
    pub sources: Cow<'a, Sources>,
    pub renames: Vec<Renames>,
}

pub struct PageProgress<'a> {
    pub planned: &'a Step,
    /// These five are the step's own until the page is moved, or its directory gets a text.
    pub path: RelPath,
    pub stem: RelPath,
    pub title: String,
    pub unsettled_from: Option<RelPath>,
    pub is_local: bool,
    /// The document that this run has made for it.
    pub created: Option<Document>,
    pub url: Option<String>,
    /// What is done in place of the planned work, after a failure or a look at the document.
    pub instead: Option<Work>,
    /// The revision at which its document was found fit to be deleted.
    pub removable_at: Option<Revision>,
}

impl<'a> PageProgress<'a> {
    fn new(planned: &'a Step) -> PageProgress<'a> {
        PageProgress {
            planned,
            path: planned.path.clone(),
            stem: planned.stem.clone(),
            title: planned.title.clone(),
            unsettled_from: planned.unsettled_from.clone(),
            is_local: planned.is_local,
            created: None,
            url: None,
            instead: None,
            removable_at: None,
        }
    }

    pub fn work(&self) -> &Work {
        self.instead.as_ref().unwrap_or(&self.planned.work)
    }

    pub fn fail(&mut self, error: Error) {
        self.instead = Some(Work::Fail(error));
    }

    pub fn document(&self) -> Option<&Document> {
        self.created.as_ref().or(self.planned.document.as_ref())
    }

    pub fn token(&self) -> Option<&Token> {
        self.document().map(|document| &document.token)
    }

    /// Whether it is a wiki directory with no text.
    pub fn is_directory(&self) -> bool {
        self.path == self.stem
    }
}

impl<'a> AllPages<'a> {
    pub fn new(plan: &'a PagePlan) -> AllPages<'a> {
        let steps = plan.steps.iter().map(PageProgress::new).collect();
        AllPages { plan, steps, sources: Cow::Borrowed(&plan.sources), renames: plan.renames.clone() }
    }

    pub fn page<'p>(&'p self, step: &'p PageProgress) -> Page<'p> {
        Page {
            path: &step.path,
            source: if step.is_local { self.sources.get(&step.path) } else { None },
            title: &step.title,
            document: step.token(),
            modified: step.document().and_then(|document| document.modified),
        }
    }

    /// Gives a link to each page that has a document.
    pub fn name_urls(&mut self, site: &Site) {
        for step in &mut self.steps {
            step.url = match step.document() {
                Some(document) if self.plan.is_wiki => {
                    Some(site.link(LinkKind::WikiPage, document.node.as_ref()))
                }
                Some(document) => Some(site.link(LinkKind::DOCX, Some(&document.token))),
                None => None,
            };
        }
    }

    /// The addresses of the pages that a link may lead to: those whose file is there, or will be.
    pub fn addresses<'p>(
        &'p self,
        records: &PageRecords,
        link_base: Option<&'p str>,
        site: &Site,
    ) -> Addresses<'p> {
        let mut addresses = Addresses::new(&self.sources, &self.plan.files, link_base);
        for step in &self.steps {
            let is_recorded = || step.token().is_some_and(|token| records.get(token).is_some());
            let url = match step.work() {
                Work::Create => step.url.clone().or_else(|| Some(site.link(LinkKind::DOCX, None))),
                Work::Fetch => step.url.clone(),
                Work::LeaveAlone if is_recorded() => step.url.clone(),
                _ if step.is_local => step.url.clone(),
                _ => None,
            };
            if let Some(document) = step.document() {
                [&document.token]
                    .into_iter()
                    .chain(&document.node)
                    .for_each(|token| addresses.add_listed(token));
            }
            if let Some(url) = url {
                addresses.add_page(&step.path, &step.stem, url, step.token().cloned());
            } else if step.is_local && !step.is_directory() {
                addresses.add_unpublished(&step.path);
            }
        }
        addresses
    }
}
