//! Carries a plan out, parents first. A preview takes the same path, and writes nothing.
//!
//! Items that must not overtake one another share a lane: all the children of a wiki page, which keep the order
//! in which they arrive; the documents of a folder, whose imports would clash; and twins.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

use super::budget::Costs;
use super::item::Fate;
use super::plan::{Plan, Verdict};
use super::wanted::{Wanted, title_key};
use super::writer::Writer;
use crate::error::{Error, ErrorKind, Result};
use crate::lark::Token;
use crate::manifest::EntryKind;
use crate::mirror::apply::runner::{Addition, Cost, Lane, Runner, Task};
use crate::pool::lock;
use crate::rel_path::RelPath;

pub struct Executor<'a> {
    pub tree: &'a [Wanted<'a>],
    pub plan: &'a Plan,
    pub writer: &'a Writer<'a>,
    pub costs: &'a Costs,
    pub runner: &'a Runner<'a>,
    pub preview: bool,
}

impl Executor<'_> {
    /// Gives the fate of each item.
    pub fn run(&self, threads: usize) -> Vec<Fate> {
        let mut children: BTreeMap<Option<usize>, Vec<usize>> = BTreeMap::new();
        for (place, wanted) in self.tree.iter().enumerate() {
            children.entry(wanted.parent).or_default().push(place);
        }
        let lanes_below = |parent| children.get(&parent).map_or_else(Vec::new, |places| self.lanes(places));
        let fates = Mutex::new(vec![Fate::NotAttempted; self.tree.len()]);
        self.runner.in_lanes(threads, lanes_below(None), &|place| &self.tree[place].entry.path, &|place| {
            let wanted = &self.tree[place];
            let fate_of = |place: Option<usize>| place.map(|place| lock(&fates)[place].clone());
            let fate = self.fate(place, fate_of(wanted.parent), fate_of(wanted.page));
            lock(&fates)[place] = fate;
            lanes_below(Some(place))
        });
        fates.into_inner().unwrap_or_else(PoisonError::into_inner)
    }

    fn lanes(&self, siblings: &[usize]) -> Vec<Lane> {
        let mut lanes: BTreeMap<Option<String>, Lane> = BTreeMap::new();
        let mut siblings = siblings.to_vec();
        if !self.writer.holdings.source.is_wiki() {
            self.runner.order(&mut siblings, &|place| &self.tree[place].entry.path);
        }
        for place in siblings {
            let wanted = &self.tree[place];
            let is_plain = matches!(wanted.entry.kind, EntryKind::File | EntryKind::Folder);
            let key = (is_plain && !self.writer.holdings.source.is_wiki()).then(|| title_key(wanted.title()));
            lanes.entry(key).or_default().push_back(place);
        }
        lanes.into_values().collect()
    }

    fn fate(&self, place: usize, parent: Option<Fate>, page: Option<Fate>) -> Fate {
        let verdict = &self.plan.verdicts[place];
        if let Verdict::Present(made) = verdict {
            return Fate::Present(made.clone());
        }
        if !self.plan.in_scope[place] {
            return Fate::NotAttempted;
        }
        match page {
            // The page itself can never come back, so an empty one holds its children.
            Some(Fate::Failed(error)) if self.is_final(place, &error) => {}
            Some(page) => return page,
            None => {}
        }
        let parent = match &parent {
            None => Some(self.writer.holdings.top.as_parent()),
            Some(Fate::Present(made) | Fate::Restored(made)) => Some(made.as_parent()),
            Some(Fate::Previewed) => None,
            Some(Fate::Failed(_)) => return Fate::Failed(self.orphaned(place)),
            Some(Fate::Hidden | Fate::BelowHidden) => return Fate::BelowHidden,
            Some(Fate::NotAttempted) => return Fate::NotAttempted,
        };
        let wanted = &self.tree[place];
        let is_document = matches!(wanted.entry.kind, EntryKind::Export | EntryKind::Page);
        let task = Task {
            path: &wanted.entry.path,
            cost: Cost::AtLeast(if self.preview { 0 } else { self.costs.of_item(place) }),
            adds: Some(Addition {
                dir: wanted.parent.map_or_else(RelPath::root, |it| self.tree[it].entry.path.clone()),
                is_document,
            }),
        };
        self.runner.attempt(&task, || self.restore(wanted, verdict, parent)).unwrap_or_else(Fate::of_error)
    }

    /// There is no `parent` below an item that a preview has not made.
    fn restore(&self, wanted: &Wanted, verdict: &Verdict, parent: Option<&Token>) -> Result<Fate> {
        let parent = if self.preview { None } else { parent };
        let made = match (verdict, parent) {
            (Verdict::Present(made), _) => return Ok(Fate::Present(made.clone())),
            (Verdict::Hidden, _) => return Ok(Fate::Hidden),
            (Verdict::Fail(error), _) => return Ok(Fate::Failed(error.clone())),
            (Verdict::Move(staged), None) => staged.clone(),
            (Verdict::Move(staged), Some(parent)) => {
                self.writer.finish_move(wanted, staged.clone(), parent)?
            }
            (Verdict::Create { may_be_hidden: true }, _) if self.writer.is_hidden(wanted)? => {
                return Ok(Fate::Hidden);
            }
            (Verdict::Create { .. }, None) => return self.writer.material(wanted).map(|_| Fate::Previewed),
            (Verdict::Create { .. }, Some(parent)) => {
                self.writer.create(wanted, &self.writer.material(wanted)?, parent)?
            }
        };
        Ok(Fate::Restored(made))
    }

    /// Whether the failure of a directory's page will still be there in the next run, and has left nothing behind.
    fn is_final(&self, directory: usize, error: &Error) -> bool {
        let Some(page) = self.tree[directory].page else { return false };
        matches!(self.plan.verdicts[page], Verdict::Create { .. })
            && matches!(
                error.kind,
                ErrorKind::BackupDamaged
                    | ErrorKind::InvalidParameters
                    | ErrorKind::FileSizeLimit
                    | ErrorKind::EmptyFile
            )
            && self.writer.journal.step(&self.tree[page].subject()).is_none()
    }

    fn orphaned(&self, place: usize) -> Error {
        let parent = self.tree[place].entry.path.parent();
        Error::new(ErrorKind::ParentMissing, format!("its parent {parent:?} was not restored"))
            .with_hint("mend what kept the parent back, and run again")
    }
}
