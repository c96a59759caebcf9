//! Markdown files that are paired with documents.

mod facts;
mod options;

pub use facts::PageFacts;
pub use options::Options;

use super::applied::Applied;
use super::diff::Diff;
use super::guard::Turnover;
use super::identified::Identified;
use super::left_out::LeftOut;
use super::places::Places;
use super::policy::Side;
use super::session::Session;
use super::snapshot::Snapshot;
use crate::error::Result;
use crate::lark::Token;

pub struct Found;

pub struct PagePlan {
    pub left_out: Vec<LeftOut>,
}

pub fn identify(_: &Session, snapshot: Snapshot) -> Result<(Snapshot, Found)> {
    Ok((snapshot, Found))
}

pub fn plan(_: &Identified, _: Found) -> PagePlan {
    PagePlan { left_out: Vec::new() }
}

impl PagePlan {
    pub fn turnover(&self, _: Side) -> Turnover {
        Turnover::default()
    }
    pub fn looks_after(&self, _: &Token) -> bool {
        false
    }
    pub fn were_recorded(&self) -> bool {
        false
    }
    pub fn deletions(&self) -> usize {
        0
    }
    pub fn differences(&mut self) -> Diff {
        Diff::default()
    }
    pub fn compare(&mut self, _: &Session, _: &Identified) -> Diff {
        Diff::default()
    }
    pub fn arrange(&mut self, _: &Session, _: &Identified, _: &Places) -> Applied {
        Applied::default()
    }
    pub fn write(&mut self, _: &Session, _: &Identified, _: &Places) -> Applied {
        Applied::default()
    }
    pub fn delete(&mut self, _: &Session, _: &Identified, _: &Places) -> Applied {
        Applied::default()
    }
}
