//! Checking and restoring backups, imports, and the versions of a file.

use crate::cli::Command;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Id {}

pub const COMMANDS: &[Command] = &[];
