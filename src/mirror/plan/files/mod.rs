//! The planners of plain files.

pub mod agreements;
pub mod conflicts;
pub mod content;
pub mod displaced;
pub mod ignore_file;
pub mod kind_changes;
pub mod one_way;
pub mod reuse;
pub mod two_way;
