//! The manifest: a file in the root of a backup that says what the backup holds, so that it can be checked
//! and restored on any machine.

mod entry;
mod file;
mod inventory;
mod update;

pub use entry::{Entry, EntryKind, LeftOut, Manifest};
pub use file::FILE_NAME;
pub use inventory::{Inventory, Reason};
pub use update::Pull;
