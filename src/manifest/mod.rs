//! The manifest: a file in the root of a backup that says what the backup holds, so that it can be checked
//! and restored on any machine.

mod entry;
mod file;
mod inventory;
mod location;
mod log;
mod order;
mod paths;
mod recorded;
mod update;

pub use entry::{Entry, EntryKind, LeftOut, Manifest};
pub use inventory::{Inventory, Reason};
pub use location::{FILE_NAME, is_own};
pub use log::{Change, Log};
pub use paths::suffixed;
pub use recorded::{entries_of_base, entries_of_page};
pub use update::{Listed, Pull};
