//! The engine behind `+status`, `+pull`, `+push`, `+sync` and `+restore`. Start reading at `run`.

mod apply;
mod backup;
mod decide;
mod disk;
mod identify;
mod memory;
mod model;
mod pages;
mod plan;
mod records;
pub mod remote;
mod report;
pub mod restore;
mod run;
mod scan;

pub use backup::mark_unfinished;
pub use model::job::Job;
pub use model::page_options::PageOptions;
pub use model::policy::{IfExists, MaxDelete, Mode, OnConflict, Policy, Side};
pub use model::step::Reason;
pub use pages::{Checked, check};
pub use plan::exports::Survey;
pub use remote::source::Source;
pub use report::diff::{Diff, Located};
pub use report::item::{Action, Direction, Item, Novelty};
pub use report::left_out::{LeftOut, LeftOutReason};
pub use report::outcome::RunOutcome;
pub use run::run;
