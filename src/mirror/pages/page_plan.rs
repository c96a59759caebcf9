//! The steps for all pages, as the stages of a run hand them on.

use std::collections::{BTreeMap, BTreeSet};

use super::addresses::{Addresses, Site};
use super::backed_up::Unrecorded;
use super::belongings::Sources;
use super::context::PageContext;
use crate::input::link::LinkKind;
use crate::lark::Token;
use crate::lark::blocks::Revision;
use crate::mirror::model::policy::Side;
use crate::mirror::plan::guard::Turnover;
use crate::mirror::plan::pages::moves::Renames;
use crate::mirror::plan::pages::step::{Step, Work};
use crate::mirror::report::diff::Diff;
use crate::mirror::report::left_out::LeftOut;
use crate::page::Page;

/// To read a document, to see that it has not changed since, and to write one edit.
pub const CALLS_TO_UPDATE: u64 = 4;

#[derive(Default)]
pub struct PagePlan {
    pub left_out: Vec<LeftOut>,
    pub(super) differences: Diff,
    pub(super) were_recorded: bool,
    pub(super) is_wiki: bool,
    pub(super) sends_files: bool,
    /// Each page after the one above it.
    pub(super) steps: Vec<Step>,
    pub(super) renames: Vec<Renames>,
    pub(super) sources: Sources,
    pub(super) unrecorded: Unrecorded,
    pub(super) forgotten: Vec<Token>,
    /// The documents that are pages, in this run or by their records.
    pub(super) documents: BTreeSet<Token>,
    /// The revision at which each document was found fit to be deleted.
    pub(super) removable: BTreeMap<Token, Revision>,
}

impl PagePlan {
    pub fn looks_after(&self, document: &Token) -> bool {
        self.documents.contains(document)
    }

    /// The documents that are to have no file: those that are excluded, and directories with no text.
    pub fn without_files(&self) -> BTreeSet<&Token> {
        let has_no_text = |step: &Step| step.is_directory() && matches!(step.work, Work::Merge | Work::Fetch);
        self.steps
            .iter()
            .filter(|step| matches!(step.work, Work::LeaveAlone) || has_no_text(step))
            .filter_map(Step::token)
            .collect()
    }

    /// Whether an earlier run left pages.
    pub fn were_recorded(&self) -> bool {
        self.were_recorded
    }

    /// Whether a page is sure to be made, moved or deleted. An edit shows only once the page is read.
    pub fn has_work(&self) -> bool {
        let is_work = |step: &Step| matches!(step.work, Work::Create | Work::Fetch);
        self.steps.iter().any(is_work) || !self.renames.is_empty() || self.deletions() > 0
    }

    /// The calls with which a page that has changed would get somewhere.
    pub fn first_step_cost(&self) -> u64 {
        if self.steps.is_empty() { 0 } else { CALLS_TO_UPDATE }
    }

    pub fn deletions(&self) -> usize {
        self.steps.iter().filter(|step| matches!(step.work, Work::DeleteFile | Work::DeleteDocument)).count()
    }

    pub fn turnover(&self, side: Side) -> Turnover {
        let mut turnover = Turnover::default();
        for step in self.steps.iter().filter(|step| side == Side::Remote || !step.is_directory()) {
            turnover.before +=
                usize::from(if side == Side::Local { step.is_local } else { step.document.is_some() });
            match (side, &step.work) {
                (Side::Local, Work::Fetch) | (Side::Remote, Work::Create) => turnover.created += 1,
                (Side::Local, Work::DeleteFile) | (Side::Remote, Work::DeleteDocument) => {
                    turnover.deleted.push(step.path.clone());
                }
                _ => {}
            }
        }
        turnover
    }

    pub(super) fn page<'a>(&'a self, step: &'a Step) -> Page<'a> {
        Page {
            path: &step.path,
            source: self.sources.get(&step.path).filter(|_| step.is_local),
            title: &step.title,
            document: step.token(),
            modified: step.document.as_ref().and_then(|document| document.modified),
        }
    }

    /// Gives a link to each page that has a document, or is about to.
    pub(super) fn name_urls(&mut self, site: &Site) {
        for step in &mut self.steps {
            step.url = match &step.document {
                Some(document) if self.is_wiki => Some(site.link(LinkKind::WikiPage, document.node.as_ref())),
                Some(document) => Some(site.link(LinkKind::DOCX, Some(&document.token))),
                None => None,
            };
        }
    }

    /// The addresses of the pages that a link may lead to: those whose file is there, or will be.
    pub(super) fn addresses<'a>(&'a self, context: &PageContext<'a>, site: &Site) -> Addresses<'a> {
        let mut addresses = Addresses::new(&self.sources, context.options.link_base.as_deref());
        for step in &self.steps {
            let is_recorded = || step.token().is_some_and(|token| context.records.get(token).is_some());
            let url = match step.work {
                Work::Create => step.url.clone().or_else(|| Some(site.link(LinkKind::DOCX, None))),
                Work::Fetch => step.url.clone(),
                Work::LeaveAlone if is_recorded() => step.url.clone(),
                _ => step.url.clone().filter(|_| step.is_local),
            };
            if let Some(document) = &step.document {
                [&document.token]
                    .into_iter()
                    .chain(&document.node)
                    .for_each(|token| addresses.add_listed(token));
            }
            if let Some(url) = url {
                addresses.add_page(&step.path, &step.stem, url, step.token().cloned());
            }
        }
        addresses
    }
}
