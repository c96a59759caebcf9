//! `completion` and `man`.

use super::Id;
use crate::cli::Command;

pub const COMPLETION: Command = Command {
    id: Id::Completion,
    name: "completion",
    summary: "Not built yet.",
    example: "larkferry completion",
    about: "",
    operands: &[],
    required: &[],
    optional: &[],
};

pub const MAN: Command = Command {
    id: Id::Man,
    name: "man",
    summary: "Not built yet.",
    example: "larkferry man",
    about: "",
    operands: &[],
    required: &[],
    optional: &[],
};
