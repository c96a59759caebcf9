//! `drive +export`.

use super::Id;
use crate::cli::Command;

pub const EXPORT: Command = Command {
    id: Id::Export,
    name: "drive +export",
    summary: "Not built yet.",
    example: "larkferry drive +export",
    about: "",
    operands: &[],
    required: &[],
    optional: &[],
};
