//! `drive +add-comment`, `docs +fetch` and `docs +update`.

use super::Id;
use crate::cli::Command;

pub const ADD_COMMENT: Command = Command {
    id: Id::AddComment,
    name: "drive +add-comment",
    summary: "Not built yet.",
    example: "larkferry drive +add-comment",
    about: "",
    operands: &[],
    required: &[],
    optional: &[],
};

pub const FETCH: Command = Command {
    id: Id::Fetch,
    name: "docs +fetch",
    summary: "Not built yet.",
    example: "larkferry docs +fetch",
    about: "",
    operands: &[],
    required: &[],
    optional: &[],
};

pub const UPDATE: Command = Command {
    id: Id::Update,
    name: "docs +update",
    summary: "Not built yet.",
    example: "larkferry docs +update",
    about: "",
    operands: &[],
    required: &[],
    optional: &[],
};
