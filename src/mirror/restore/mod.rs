//! `+restore`: brings back what a target lacks, and never overwrites or deletes.
//!
//! Its stages are the engine's: read the backup, list the target, plan, apply. Its planner pairs items by token and
//! title rather than by path, since a path only resembles a title.

mod apply;
mod backup;
mod beside;
mod budget;
mod holdings;
mod item;
mod job;
mod journal;
mod pages;
mod plan;
mod run;
mod staging;
mod wanted;
mod writer;

pub use item::{Action, Item};
pub use job::{IfPresent, Job, RestoreTarget, Selection};
pub use run::{RestoreOutcome, run};
