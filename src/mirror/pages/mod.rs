//! Markdown files that are paired with documents: all that is about the set of pages. `page` sees to each one.
//!
//! The engine calls `identify` after its scan, `plan` once it knows its own moves, and then the stages of
//! `PagePlan` between its own: `arrange` before its transfers, `write` after them, and `delete` last.

mod absence;
mod addresses;
mod all_pages;
mod arrange;
mod backed_up;
mod belongings;
mod check;
mod claims;
mod context;
mod delete;
mod filtered;
mod hooks;
mod local;
mod namesakes;
mod order;
mod page_plan;
mod progress;
mod relocate;
mod report;
mod republish;
mod strict;
mod sub_pages;
mod survey;
mod write;

pub use check::{Checked, check};
pub use filtered::PagePaths;
pub use hooks::{Found, PageRun, compare, identify, plan};
pub use page_plan::PagePlan;
pub use republish::{REPUBLISH_CALLS, Republished, republish};
pub use write::foresee;
