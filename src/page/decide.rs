//! What each side of a page is to become, by the flow, the base and the rule for conflicts.

use std::cell::Cell;

use super::setting::{Flow, IfExists, OnConflict};
use crate::document::{
    Base, BlockKind, Conflict, Document, Merged, Side, agree, merge, merge_around_conflicts, overwrite,
};
use crate::error::{Error, ErrorKind, Result};
use crate::observer::Observer;
use crate::prompt::{self, Resolution};
use crate::rel_path::RelPath;

const MAX_NAMED_CONFLICTS: usize = 5;

pub struct ConflictRule<'a> {
    pub flow: Flow,
    pub path: &'a RelPath,
    /// `None` where nothing is written, so that nobody is asked.
    pub observer: Option<&'a dyn Observer>,
    /// Kept for when a race makes the page start again.
    pub answer: Cell<Option<OnConflict>>,
    /// Whether the file differs from the base for other reasons than an edit.
    pub is_unedited: bool,
}

pub struct Verdict {
    pub merged: Merged,
    pub has_conflict: bool,
    pub needs_copy: bool,
}

pub fn has_text(document: &Document) -> bool {
    !document.walk().all(|block| block.is_blank() || matches!(block.kind, BlockKind::SubPages(_)))
}

impl Verdict {
    pub fn calm(merged: Merged) -> Verdict {
        Verdict { merged, has_conflict: false, needs_copy: false }
    }
}

impl ConflictRule<'_> {
    /// `None` if a person chose to leave the page alone.
    pub fn decide(
        &self,
        base: Option<&Base>,
        file: &Document,
        document: &Document,
    ) -> Result<Option<Verdict>> {
        let calm = |merged| Ok(Some(Verdict::calm(merged)));
        let copy_of = |side| overwrite(file, document, side);
        let base = match (self.flow, base) {
            (Flow::Up(IfExists::Overwrite), _) => return calm(copy_of(Side::File)),
            (Flow::Down(IfExists::Overwrite), _) => return calm(copy_of(Side::Document)),
            (_, None) if !has_text(document) || agree(file, document) => return calm(copy_of(Side::File)),
            (_, None) if !has_text(file) => return calm(copy_of(Side::Document)),
            (_, base) => base,
        };
        let favouring = |side| base.map_or_else(|| copy_of(side), |base| merge(base, file, document, side));
        let merged = favouring(Side::Document);
        if base.is_some() && merged.conflicts.is_empty() {
            return calm(merged);
        }
        if self.is_unedited
            && let Some(base) = base
        {
            if matches!(self.flow, Flow::Up(_)) {
                return calm(merge_around_conflicts(base, file, document));
            } else if merged.conflicts.iter().all(|conflict| conflict.is_in_place) {
                return calm(merged);
            }
        }
        let rule = match (self.flow, self.observer) {
            (Flow::Up(_) | Flow::Down(_), _) => return Err(self.refusal(base.map(|_| &merged.conflicts[..]))),
            (Flow::Both(OnConflict::Ask), Some(observer)) => self.ask(observer)?,
            (Flow::Both(rule), _) => Some(rule),
            (Flow::Compare, _) => Some(OnConflict::RemoteWins),
        };
        Ok(rule.map(|rule| {
            let merged = if rule == OnConflict::LocalWins { favouring(Side::File) } else { merged };
            Verdict { merged, has_conflict: true, needs_copy: rule == OnConflict::KeepBoth }
        }))
    }

    fn ask(&self, observer: &dyn Observer) -> Result<Option<OnConflict>> {
        if self.answer.get().is_none() {
            let answer = prompt::ask(observer, self.path).map_err(|mut error| {
                // Other pages are being written meanwhile, so this is the page's failure and not the command's.
                if !error.kind.is_stop() {
                    error.kind = ErrorKind::BothChanged;
                }
                error
            });
            self.answer.set(match answer? {
                Resolution::RemoteWins => Some(OnConflict::RemoteWins),
                Resolution::LocalWins => Some(OnConflict::LocalWins),
                Resolution::KeepBoth => Some(OnConflict::KeepBoth),
                Resolution::Skip => None,
            });
        }
        Ok(self.answer.get())
    }

    /// Without a base there are no conflicts to name.
    fn refusal(&self, conflicts: Option<&[Conflict]>) -> Error {
        let name = |Conflict { line, excerpt, .. }: &Conflict| match line {
            Some(line) => format!("line {line} ({excerpt:?})"),
            None => format!("{excerpt:?}"),
        };
        let message = match conflicts {
            None => {
                "the file and the document differ, and there is no record of when they last agreed".to_owned()
            }
            Some(conflicts) => {
                let mut names: Vec<String> = conflicts.iter().take(MAX_NAMED_CONFLICTS).map(name).collect();
                names.extend(
                    (conflicts.len() > names.len())
                        .then(|| format!("{} more", conflicts.len() - names.len())),
                );
                format!("the file and the document have both changed at {}", names.join(", "))
            }
        };
        let replaced = if self.flow.goes_up() { "the document" } else { "the file" };
        Error::new(ErrorKind::BothChanged, message).with_hint(format!(
            "`+sync --pages --on-conflict keep-both` keeps both versions, and `--if-exists overwrite` replaces {replaced}"
        ))
    }
}
