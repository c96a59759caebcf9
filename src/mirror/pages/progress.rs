//! How far a page has come in a run. The plan stays as it was made, and all that comes of it is kept here.

use crate::error::Error;
use crate::lark::Token;
use crate::lark::blocks::Revision;
use crate::mirror::plan::pages::inventory::Document;
use crate::mirror::plan::pages::step::{Step, Work};
use crate::rel_path::RelPath;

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
    pub fn new(planned: &'a Step) -> PageProgress<'a> {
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
