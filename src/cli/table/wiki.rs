//! The `wiki` commands.

use crate::cli::Command;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Id {}

pub const COMMANDS: &[Command] = &[];
