//! What the stories share: a `World` holds a sandbox of its own, a directory, and the way to run larkferry there.
//!
//! ```ignore
//! let world = World::synced(&[("notes.md", "draft")]);
//! world.drive.overwrite("notes.md", "final");
//! world.drive.fault(Fault::on("download").refuse(500, 1061001).times(2));
//! world.sync([]).assert_actions(&[("notes.md", "downloaded")]);
//! world.assert_both_hold(&[("notes.md", "final")]);
//! ```

pub mod command;
pub mod content;
pub mod documents;
pub mod drive;
pub mod fault;
pub mod local;
pub mod outcome;
pub mod seeds;
pub mod service;
pub mod world;

pub use command::{Command, Running, Signal};
pub use content::{Tree, noise, numbered, sample, saved_forms, tree_of};
pub use drive::{Drive, Node, Put};
pub use fault::{Armed, Fault, Point};
pub use local::Local;
pub use outcome::Outcome;
pub use seeds::{assert_no_seed_fails, history_seeds};
pub use service::{APP_ID, APP_SECRET, Call, Calls, SWITCHES};
pub use world::{LARKFERRY, World};
