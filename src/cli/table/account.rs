//! `config`, `auth` and `doctor`.

use super::Id;
use crate::cli::Command;

pub const CONFIG_INIT: Command = Command {
    id: Id::ConfigInit,
    name: "config init",
    summary: "Not built yet.",
    example: "larkferry config init",
    about: "",
    operands: &[],
    required: &[],
    optional: &[],
};

pub const LOGIN: Command = Command {
    id: Id::Login,
    name: "auth login",
    summary: "Not built yet.",
    example: "larkferry auth login",
    about: "",
    operands: &[],
    required: &[],
    optional: &[],
};

pub const STATUS: Command = Command {
    id: Id::AuthStatus,
    name: "auth status",
    summary: "Not built yet.",
    example: "larkferry auth status",
    about: "",
    operands: &[],
    required: &[],
    optional: &[],
};

pub const LOGOUT: Command = Command {
    id: Id::Logout,
    name: "auth logout",
    summary: "Not built yet.",
    example: "larkferry auth logout",
    about: "",
    operands: &[],
    required: &[],
    optional: &[],
};

pub const DOCTOR: Command = Command {
    id: Id::Doctor,
    name: "doctor",
    summary: "Not built yet.",
    example: "larkferry doctor",
    about: "",
    operands: &[],
    required: &[],
    optional: &[],
};
