//! The pages of a run, each with how far it has come.

use super::progress::PageProgress;
use std::borrow::Cow;

use super::addresses::{Addresses, Site};
use super::belongings::Sources;
use super::page_plan::PagePlan;
use crate::input::link::LinkKind;
use crate::mirror::plan::pages::moves::Renames;
use crate::mirror::plan::pages::step::Work;
use crate::page::Page;
use crate::state::pages::PageRecords;

pub struct AllPages<'a> {
    pub plan: &'a PagePlan,
    /// One for each step of the plan.
    pub steps: Vec<PageProgress<'a>>,
    /// These two follow the files that are moved.
    pub sources: Cow<'a, Sources>,
    pub renames: Vec<Renames>,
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
