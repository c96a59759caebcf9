//! `trash list`, `trash restore` and `trash empty`.

use crate::cli::{Command, Flag, Operand, Takes};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Id {
    List,
    Restore,
    Empty,
}

pub const COMMANDS: &[Command] = &[LIST, RESTORE, EMPTY];

pub const LIST: Command = Command {
    id: super::Id::Trash(Id::List),
    name: "trash list",
    summary: "List the local files that commands have replaced or deleted.",
    example: "larkferry trash list notes --format pretty",
    about: "Before a command replaces or deletes local bytes that Drive is not known to have held, it keeps them in \
        the trash for 30 days. The newest copies come first. With PATH, only those at or below it are listed.",
    operands: &[Operand { is_optional: true, ..PATH }],
    required: &[],
    optional: &[&[RUN]],
};

pub const RESTORE: Command = Command {
    id: super::Id::Trash(Id::Restore),
    name: "trash restore",
    summary: "Bring a local file, or all below a directory, back from the trash.",
    example: "larkferry trash restore notes/todo.md",
    about: "Takes the newest copy of each file. Whatever it replaces goes to the trash in its turn.",
    operands: &[PATH],
    required: &[],
    optional: &[&[RUN]],
};

pub const EMPTY: Command = Command {
    id: super::Id::Trash(Id::Empty),
    name: "trash empty",
    summary: "Delete every copy in the trash for good.",
    example: "larkferry trash empty",
    about: "It leaves alone what --backup-dir has kept, and Drive's own trash.",
    operands: &[],
    required: &[],
    optional: &[],
};

pub const PATH: Operand = Operand { name: "PATH", suggestions: &[], is_optional: false };
pub const RUN: Flag = Flag::new(
    "run",
    Takes::Value("RUN"),
    "Only the copies that one run kept, by the name that `trash list` gives it.",
);
pub const NO_TRASH: Flag =
    Flag::new("no-trash", Takes::Nothing, "Keep no copy of a local file that is replaced or deleted.");
