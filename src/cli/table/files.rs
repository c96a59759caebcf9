//! Commands for one file or folder, and the generic `api`.

use super::Id;
use crate::cli::Command;

pub const UPLOAD: Command = Command {
    id: Id::Upload,
    name: "drive +upload",
    summary: "Not built yet.",
    example: "larkferry drive +upload",
    about: "",
    operands: &[],
    required: &[],
    optional: &[],
};

pub const DOWNLOAD: Command = Command {
    id: Id::Download,
    name: "drive +download",
    summary: "Not built yet.",
    example: "larkferry drive +download",
    about: "",
    operands: &[],
    required: &[],
    optional: &[],
};

pub const CREATE_FOLDER: Command = Command {
    id: Id::CreateFolder,
    name: "drive +create-folder",
    summary: "Not built yet.",
    example: "larkferry drive +create-folder",
    about: "",
    operands: &[],
    required: &[],
    optional: &[],
};

pub const MOVE: Command = Command {
    id: Id::Move,
    name: "drive +move",
    summary: "Not built yet.",
    example: "larkferry drive +move",
    about: "",
    operands: &[],
    required: &[],
    optional: &[],
};

pub const DELETE: Command = Command {
    id: Id::Delete,
    name: "drive +delete",
    summary: "Not built yet.",
    example: "larkferry drive +delete",
    about: "",
    operands: &[],
    required: &[],
    optional: &[],
};

pub const LIST: Command = Command {
    id: Id::ListFiles,
    name: "drive files list",
    summary: "Not built yet.",
    example: "larkferry drive files list",
    about: "",
    operands: &[],
    required: &[],
    optional: &[],
};

pub const API: Command = Command {
    id: Id::Api,
    name: "api",
    summary: "Not built yet.",
    example: "larkferry api",
    about: "",
    operands: &[],
    required: &[],
    optional: &[],
};
