//! Carries a plan out, parents first. A preview takes the same path, and writes nothing.
//!
//! Items that must not overtake one another share a lane: all the children of a wiki page, which keep the order
//! in which they arrive; the documents of a folder, whose imports would clash; and twins.

use std::collections::{BTreeMap, VecDeque};
use std::sync::{Mutex, PoisonError};

use super::budget::{Budget, Costs};
use super::item::Fate;
use super::plan::{Plan, Verdict};
use super::wanted::{Wanted, title_key};
use super::writer::Writer;
use crate::error::{Error, ErrorKind, Result};
use crate::interrupt::Cancellation;
use crate::lark::Token;
use crate::manifest::EntryKind;
use crate::observer::Progress;
use crate::pool::{self, lock};
use crate::state::restored::Made;

type Lane = VecDeque<usize>;

pub struct Executor<'a> {
    pub tree: &'a [Wanted<'a>],
    pub plan: &'a Plan,
    pub writer: &'a Writer<'a>,
    pub cancellation: &'a Cancellation,
    pub costs: &'a Costs,
    pub budget: &'a Budget<'a>,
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
        let work = |mut lane: Lane| {
            let Some(place) = lane.pop_front() else { return Ok(lanes_below(None)) };
            let wanted = &self.tree[place];
            let fate_of = |place: Option<usize>| place.map(|place| lock(&fates)[place].clone());
            let fate = self.fate(place, fate_of(wanted.parent), fate_of(wanted.page));
            lock(&fates)[place] = fate;
            Ok(Some(lane)
                .filter(|rest| !rest.is_empty())
                .into_iter()
                .chain(lanes_below(Some(place)))
                .collect())
        };
        // No job fails: each error has become an item's fate. The empty lane stands for the target itself.
        let _ = pool::expand(threads, Lane::new(), work);
        fates.into_inner().unwrap_or_else(PoisonError::into_inner)
    }

    fn lanes(&self, siblings: &[usize]) -> Vec<Lane> {
        let mut lanes: BTreeMap<Option<String>, Lane> = BTreeMap::new();
        for &place in siblings {
            let wanted = &self.tree[place];
            let is_plain = matches!(wanted.entry.kind, EntryKind::File | EntryKind::Folder);
            let key = (is_plain && self.writer.holdings.space.is_none()).then(|| title_key(wanted.title()));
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
            None => self.writer.holdings.top.as_parent(),
            Some(Fate::Present(made) | Fate::Restored(made)) => made.as_parent(),
            Some(Fate::Failed(_)) => return Fate::Failed(self.orphaned(place)),
            Some(Fate::Hidden | Fate::BelowHidden) => return Fate::BelowHidden,
            Some(Fate::NotAttempted) => return Fate::NotAttempted,
        };
        let calls = if self.preview { 0 } else { self.costs.of_item(place) };
        let restore =
            || self.cancellation.check().and_then(|()| self.restore(&self.tree[place], verdict, parent));
        let fate = self.budget.run(calls, restore);
        self.writer.transfers.observer.progress(Progress::FilesDone(1));
        fate.unwrap_or_else(|error| self.failed(error))
    }

    pub fn failed(&self, error: Error) -> Fate {
        self.cancellation.cancel_if_fatal(&error);
        if error.kind.is_stop() { Fate::NotAttempted } else { Fate::Failed(error) }
    }

    fn restore(&self, wanted: &Wanted, verdict: &Verdict, parent: &Token) -> Result<Fate> {
        let made = match verdict {
            Verdict::Present(made) => return Ok(Fate::Present(made.clone())),
            Verdict::Fail(error) => return Ok(Fate::Failed(error.clone())),
            Verdict::Move(staged) if self.preview => staged.clone(),
            Verdict::Move(staged) => self.writer.finish_move(wanted, staged.clone(), parent)?,
            Verdict::Create { may_be_hidden: true } if self.writer.is_hidden(wanted)? => {
                return Ok(Fate::Hidden);
            }
            Verdict::Create { .. } => match self.writer.material(wanted)? {
                _ if self.preview => Made::whole(Token::new(""), None, None),
                material => self.writer.create(wanted, &material, parent)?,
            },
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
            && self.writer.journal.step(&self.tree[page].entry.token).is_none()
    }

    fn orphaned(&self, place: usize) -> Error {
        let parent = self.tree[place].entry.path.parent();
        Error::new(ErrorKind::ParentMissing, format!("its parent {parent:?} was not restored"))
            .with_hint("mend what kept the parent back, and run again")
    }
}
