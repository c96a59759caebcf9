//! The steps for all pages. Nothing changes them once the guard has seen them.

use std::collections::BTreeSet;

use super::backed_up::Unrecorded;
use super::belongings::Sources;
use crate::lark::Token;
use crate::mirror::model::policy::Side;
use crate::mirror::plan::guard::Turnover;
use crate::mirror::plan::pages::moves::Renames;
use crate::mirror::plan::pages::step::{Step, Work};
use crate::mirror::report::left_out::LeftOut;
use crate::rel_path::RelPath;
use crate::site::Files;

/// To read a document, to see that it has not changed since, and to write one edit.
pub const CALLS_TO_UPDATE: u64 = 4;

#[derive(Default)]
pub struct PagePlan {
    pub left_out: Vec<LeftOut>,
    pub(super) were_recorded: bool,
    pub(super) is_wiki: bool,
    pub(super) sends_files: bool,
    /// Each page after the one above it.
    pub(super) steps: Vec<Step>,
    /// The positions of the steps, in the order in which the pages of each directory are created.
    pub(super) order: Vec<usize>,
    pub(super) files: Files,
    pub(super) drafts: BTreeSet<RelPath>,
    pub(super) renames: Vec<Renames>,
    pub(super) sources: Sources,
    pub(super) unrecorded: Unrecorded,
    pub(super) forgotten: Vec<Token>,
    /// The documents that are pages, in this run or by their records.
    pub(super) documents: BTreeSet<Token>,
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
        let is_work = |step: &Step| {
            matches!(step.work, Work::Create | Work::Fetch | Work::DeleteFile | Work::DeleteDocument)
        };
        self.steps.iter().any(is_work) || !self.renames.is_empty()
    }

    /// The calls with which a page that has changed would get somewhere.
    pub fn first_step_cost(&self) -> u64 {
        if self.steps.is_empty() { 0 } else { CALLS_TO_UPDATE }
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
}
