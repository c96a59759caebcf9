//! Runs the tasks of files, pages and restores: in which order, whether the budget covers the next, what a failure
//! takes with it, and how far they have come.

use std::collections::{HashMap, HashSet, VecDeque};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Condvar, Mutex, OnceLock, PoisonError};

use crate::error::{Error, ErrorKind, Reach, Result};
use crate::interrupt::Cancellation;
use crate::lark::Meter;
use crate::observer::{Observer, Progress};
use crate::pool::{self, lock};
use crate::rel_path::RelPath;
use crate::sort;
use crate::state::Failures;

/// Jobs, by their number, that must not overtake one another.
pub type Lane = VecDeque<usize>;
pub type PathOf<'a> = &'a (dyn Fn(usize) -> &'a RelPath + Sync);

pub struct Runner<'a> {
    meter: &'a Meter,
    cancellation: &'a Cancellation,
    observer: &'a dyn Observer,
    failures: Failures<'a>,
    /// What earlier runs failed at, with a number that is higher for a later failure.
    failed_before: HashMap<RelPath, u64>,
    failure_number: u64,
    failed_now: Mutex<HashSet<RelPath>>,
    has_new_failures: AtomicBool,
    refusing: Mutex<HashSet<Addition>>,
    /// The calls that are set aside for the tasks under way.
    reserved: Mutex<u64>,
    task_ended: Condvar,
    /// The smallest budget that would have covered the task that was refused.
    shortfall: OnceLock<u64>,
}

pub struct Task<'a> {
    pub path: &'a RelPath,
    pub cost: Cost,
    pub adds: Option<Addition>,
}

/// Under a budget, a task waits until the calls that are left cover it beside the tasks under way. Otherwise every
/// run could spend its calls on tasks that it never gets to finish.
#[derive(Clone, Copy)]
pub enum Cost {
    /// It most likely needs fewer, so in the end it runs with what is left.
    AtMost(u64),
    /// What it has paid for is lost if it is cut short, so it never starts with fewer.
    AtLeast(u64),
}

/// A kind of new item in one directory. A folder may take files and refuse documents.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Addition {
    pub dir: RelPath,
    pub is_document: bool,
}

impl<'a> Task<'a> {
    pub fn at(path: &'a RelPath) -> Task<'a> {
        Task { path, cost: Cost::AtMost(0), adds: None }
    }
}

impl<'a> Runner<'a> {
    pub fn new(
        meter: &'a Meter,
        cancellation: &'a Cancellation,
        observer: &'a dyn Observer,
        failures: Failures<'a>,
    ) -> Runner<'a> {
        let mut failed_before = HashMap::new();
        failures.read(|path, number| failed_before.extend([(path, number)]));
        Runner {
            meter,
            cancellation,
            observer,
            failures,
            failure_number: failed_before.values().max().map_or(0, |last: &u64| last.saturating_add(1)),
            failed_before,
            failed_now: Mutex::default(),
            has_new_failures: AtomicBool::new(false),
            refusing: Mutex::default(),
            reserved: Mutex::new(0),
            task_ended: Condvar::new(),
            shortfall: OnceLock::new(),
        }
    }

    /// Names the stage that the next `tasks` tasks belong to.
    pub fn begin(&self, name: &'static str, tasks: usize) {
        if tasks > 0 {
            self.observer.progress(Progress::Stage { name, files: tasks });
        }
    }

    /// Runs one task, unless the run has stopped. An error that `is_stop` means that it was not attempted.
    pub fn attempt<T>(&self, task: &Task, work: impl FnOnce() -> Result<T>) -> Result<T> {
        self.attempt_even_if_stopped(task, || self.cancellation.check().and_then(|()| work()))
    }

    /// For a task that may need no more calls.
    pub fn attempt_even_if_stopped<T>(&self, task: &Task, work: impl FnOnce() -> Result<T>) -> Result<T> {
        let outcome = self.admit(task).and_then(|()| work());
        self.end(task, outcome.as_ref().err());
        outcome
    }

    fn admit(&self, task: &Task) -> Result<()> {
        let (Cost::AtMost(calls) | Cost::AtLeast(calls)) = task.cost;
        let covers =
            |reserved: u64| self.meter.calls_left().is_none_or(|left| reserved.saturating_add(calls) <= left);
        let must_wait = |reserved: &mut u64| calls > 0 && *reserved > 0 && !covers(*reserved);
        *self
            .task_ended
            .wait_while(lock(&self.reserved), must_wait)
            .unwrap_or_else(PoisonError::into_inner) += calls;
        if task.adds.as_ref().is_some_and(|addition| lock(&self.refusing).contains(addition)) {
            return Err(Error::new(ErrorKind::Halted, "its folder has refused another new item")
                .with_reach(Reach::Item));
        }
        if let Cost::AtLeast(calls) = task.cost
            && let Err(stop) = self.meter.check_room_for(calls)
        {
            self.shortfall.get_or_init(|| self.meter.calls().saturating_add(calls));
            return Err(stop);
        }
        Ok(())
    }

    fn end(&self, task: &Task, error: Option<&Error>) {
        match error {
            Some(error) => self.fail(task, error),
            None if self.failed_before.contains_key(task.path) => self.failures.remove(task.path.clone()),
            None => {}
        }
        let (Cost::AtMost(calls) | Cost::AtLeast(calls)) = task.cost;
        *lock(&self.reserved) -= calls;
        self.task_ended.notify_all();
        self.observer.progress(Progress::FilesDone(1));
    }

    /// Spares the calls that would only meet the same refusal, and sends the task to the back of the next run.
    pub fn fail(&self, task: &Task, error: &Error) {
        self.cancellation.cancel_if_fatal(error);
        if error.kind.is_stop() {
            return;
        }
        if error.kind == ErrorKind::PermissionDenied || error.reach == Reach::Folder {
            lock(&self.refusing).extend(task.adds.clone());
        }
        lock(&self.failed_now).insert(task.path.clone());
        let is_kept = self.failures.record([(task.path.clone(), Some(self.failure_number))]);
        if is_kept && !self.failed_before.contains_key(task.path) {
            self.has_new_failures.store(true, Ordering::Relaxed);
        }
    }

    /// Puts what failed last time after the rest, and the latest failure last, so that none can hold the others up
    /// run after run.
    pub fn order(&self, jobs: &mut [usize], path_of: PathOf) {
        if !self.failed_before.is_empty() {
            sort::by_key(jobs, |&job| (self.failed_before.get(path_of(job)), job));
        }
    }

    /// Runs jobs that do not depend on each other. The results are in the order of the jobs' numbers.
    pub fn side_by_side<R: Send>(
        &self,
        threads: usize,
        jobs: usize,
        path_of: PathOf,
        work: &(dyn Fn(usize) -> R + Sync),
    ) -> Vec<R> {
        let mut order: Vec<usize> = (0..jobs).collect();
        self.order(&mut order, path_of);
        let mut results = pool::map(threads, &order, |&job| work(job));
        for position in 0..jobs {
            while order[position] != position {
                let job = order[position];
                order.swap(position, job);
                results.swap(position, job);
            }
        }
        results
    }

    /// Runs lanes side by side, and those that `work` opens. One that comes to an earlier failure waits for the rest.
    pub fn in_lanes(
        &self,
        threads: usize,
        lanes: Vec<Lane>,
        path_of: PathOf,
        work: &(dyn Fn(usize) -> Vec<Lane> + Sync),
    ) {
        let put_off = Mutex::new(HashMap::new());
        let run = |lanes, may_put_off: bool| {
            let _ = pool::expand(threads, lanes, |mut lane: Lane| {
                let Some(&job) = lane.front() else { return Ok(Vec::new()) };
                if may_put_off && self.failed_before.contains_key(path_of(job)) {
                    lock(&put_off).insert(job, lane);
                    return Ok(Vec::new());
                }
                lane.pop_front();
                Ok([lane].into_iter().chain(work(job)).collect())
            });
        };
        run(lanes, true);
        let mut lanes = std::mem::take(&mut *lock(&put_off));
        let mut heads: Vec<usize> = lanes.keys().copied().collect();
        self.order(&mut heads, path_of);
        run(heads.iter().filter_map(|head| lanes.remove(head)).collect(), false);
    }

    /// Whether the next run will start on other tasks than this one did.
    pub fn has_new_failures(&self) -> bool {
        self.has_new_failures.load(Ordering::Relaxed)
    }

    /// The smallest budget that would have got further.
    pub fn smallest_budget(&self) -> u64 {
        self.shortfall.get().copied().unwrap_or(self.meter.calls() + 1)
    }

    /// After a run that writes: if it got to every task, what did not fail in it is a failure no more.
    pub fn finish(&self) {
        if self.cancellation.check().is_ok() {
            let failed_now = lock(&self.failed_now);
            let past: Vec<_> = self.failed_before.keys().filter(|path| !failed_now.contains(*path)).collect();
            self.failures.record(past.into_iter().map(|path| (path.clone(), None)));
        }
        self.failures.compact();
    }
}
