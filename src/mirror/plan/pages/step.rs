//! What the planner of pages decides.

use super::inventory::{Document, Sighting};
use super::layout::Layout;
use crate::error::Error;
use crate::lark::Token;
use crate::mirror::model::step::Reason;
use crate::rel_path::RelPath;

pub struct Decisions {
    /// Each page after the one above it.
    pub steps: Vec<Step>,
    pub layout: Layout,
    /// Records of which neither side is left.
    pub forgotten: Vec<Token>,
}

/// What is to happen to one page. What comes of it goes into a `PageProgress`.
#[derive(Clone, Debug)]
pub struct Step {
    pub work: Work,
    /// Its file, or its directory if it has no text.
    pub path: RelPath,
    pub stem: RelPath,
    /// Where its record has that file or directory.
    pub recorded_at: Option<RelPath>,
    /// Whether that file or directory is there.
    pub is_local: bool,
    pub title: String,
    pub document: Option<Document>,
    /// Whether we have made its document, though no record says so yet.
    pub is_ours: bool,
    /// Why its text cannot be published. Its document is made all the same, for the pages below it.
    pub fault: Option<Error>,
    /// The record of a document that the file had, and that is gone.
    pub former: Option<Token>,
    /// The document follows its file to another directory.
    pub moves_document: bool,
    /// The page of a directory with no text follows its name.
    pub retitles: bool,
    /// The stem to go on remembering, because the two sides still differ on the page's place.
    pub unsettled_from: Option<RelPath>,
    /// Whether another file or document could be this page as well.
    pub is_ambiguous: bool,
}

#[derive(Clone, Debug)]
pub enum Work {
    /// Both sides have it, and their contents are compared or merged.
    Merge,
    Create,
    /// The local side is made from the document.
    Fetch,
    DeleteFile,
    /// If, when its turn comes, nobody has edited it since we published it.
    DeleteDocument,
    /// One side has it, and the run does not copy from that side.
    OnlyLocal,
    OnlyRemote,
    Skip(Reason),
    Fail(Error),
    /// It is excluded, or lies where the run cannot see.
    LeaveAlone,
}

impl Step {
    pub fn new(work: Work, path: &RelPath, stem: &RelPath, title: &str) -> Step {
        Step {
            work,
            path: path.clone(),
            stem: stem.clone(),
            recorded_at: None,
            is_local: false,
            title: title.to_owned(),
            document: None,
            is_ours: false,
            fault: None,
            former: None,
            moves_document: false,
            retitles: false,
            unsettled_from: None,
            is_ambiguous: false,
        }
    }

    /// Whether it is a wiki directory with no text.
    pub fn is_directory(&self) -> bool {
        self.path == self.stem
    }

    /// Whether, in a wiki, it is in doubt which page its directory stands for. All below it is then left alone.
    pub fn blocks_directory(&self) -> bool {
        let is_sighted =
            |document: &Document| matches!(document.sighting, Sighting::Listed { .. } | Sighting::Missed);
        self.is_ambiguous || self.document.as_ref().is_some_and(|document| !is_sighted(document))
    }

    /// For a page that has failed, and that others need as their parent.
    pub fn create_without_text(&mut self) {
        if let Work::Fail(error) = std::mem::replace(&mut self.work, Work::Create) {
            self.fault = Some(error);
        }
    }

    pub fn leave_alone(&mut self) {
        (self.work, self.moves_document, self.retitles) = (Work::LeaveAlone, false, false);
    }

    pub fn token(&self) -> Option<&Token> {
        self.document.as_ref().map(|document| &document.token)
    }
}
