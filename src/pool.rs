//! Bounded pools of threads for work that waits on the network.

use std::collections::VecDeque;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;

use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};

use crate::error::Result;

/// A poisoned lock means that another thread is already taking the process down.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// As many of the `wanted` transfers at once as the limit on open files has room for, once it is raised.
pub fn affordable(wanted: usize) -> usize {
    /// The connections of the listings, the stores and the standard streams.
    const OTHER_FILES: u64 = 32;
    /// A connection with the handle that breaks it off, a file, and its directory.
    const FILES_PER_TRANSFER: u64 = 4;
    let limit = getrlimit(Resource::Nofile);
    if limit.current.is_some_and(|files| files < OTHER_FILES + FILES_PER_TRANSFER * wanted as u64) {
        let _ = setrlimit(Resource::Nofile, Rlimit { current: limit.maximum, ..limit });
    }
    let room = getrlimit(Resource::Nofile)
        .current
        .map(|files| files.saturating_sub(OTHER_FILES) / FILES_PER_TRANSFER);
    room.map_or(wanted, |room| room.clamp(1, wanted as u64) as usize)
}

/// Maps `jobs` on up to `threads` threads. Jobs start in order, and the results keep that order.
pub fn map<J: Sync, R: Send>(threads: usize, jobs: &[J], work: impl Fn(&J) -> R + Sync) -> Vec<R> {
    let mut results: Vec<Option<R>> = jobs.iter().map(|_| None).collect();
    let pending = Mutex::new(jobs.iter().zip(&mut results));
    run_on(threads.min(jobs.len()), &|| {
        loop {
            let Some((job, result)) = lock(&pending).next() else { break };
            *result = Some(work(job));
        }
    });
    results.into_iter().flatten().collect()
}

/// Works through `first` and every job that the work returns, stopping at the first error.
pub fn expand<J: Send>(
    threads: usize,
    first: Vec<J>,
    work: impl Fn(J) -> Result<Vec<J>> + Sync,
) -> Result<()> {
    struct Frontier<J> {
        pending: VecDeque<J>,
        running: usize,
        outcome: Result<()>,
    }
    let frontier = Mutex::new(Frontier { pending: VecDeque::from(first), running: 0, outcome: Ok(()) });
    let changed = Condvar::new();
    run_on(threads, &|| {
        loop {
            let mut state = changed
                .wait_while(lock(&frontier), |state| state.pending.is_empty() && state.running > 0)
                .unwrap_or_else(PoisonError::into_inner);
            let Some(job) = state.pending.pop_front() else { break };
            state.running += 1;
            drop(state);

            let found = work(job);

            let mut state = lock(&frontier);
            state.running -= 1;
            match found {
                _ if state.outcome.is_err() => {}
                Ok(more) => state.pending.extend(more),
                Err(error) => {
                    state.pending.clear();
                    state.outcome = Err(error);
                }
            }
            changed.notify_all();
        }
    });
    frontier.into_inner().unwrap_or_else(PoisonError::into_inner).outcome
}

/// The calling thread is one of the workers, so a container that refuses more threads only slows us down.
fn run_on(threads: usize, worker: &(dyn Fn() + Sync)) {
    thread::scope(|scope| {
        for _ in 1..threads {
            let _ = thread::Builder::new().spawn_scoped(scope, worker);
        }
        worker();
    });
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::error::{Error, ErrorKind};

    #[test]
    fn results_keep_the_order_of_the_jobs() {
        let jobs: Vec<u32> = (0..500).collect();
        assert_eq!(map(8, &jobs, |job| job * 2), jobs.iter().map(|job| job * 2).collect::<Vec<_>>());
    }

    #[test]
    fn expansion_reaches_every_job_once() {
        let seen = Mutex::new(Vec::new());
        let children = |node: u32| {
            lock(&seen).push(node);
            Ok(if node < 64 { vec![node * 2, node * 2 + 1] } else { vec![] })
        };
        expand(4, vec![1], children).unwrap();
        let mut seen = seen.into_inner().unwrap();
        seen.sort_unstable();
        assert_eq!(seen, (1..128).collect::<Vec<_>>());
    }

    #[test]
    fn an_error_ends_an_endless_expansion() {
        let outcome = expand(4, vec![1_u64], |node| match node {
            20 => Err(Error::new(ErrorKind::Api, "twenty")),
            _ => Ok(vec![node + 1]),
        });
        assert_eq!(outcome.unwrap_err().message, "twenty");
    }
}
