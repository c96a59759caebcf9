//! `config`, `auth` and `doctor`.

use crate::cli::{Command, Flag, Takes};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Id {
    ConfigInit,
    Login,
    AuthStatus,
    Logout,
    Doctor,
}

pub const COMMANDS: &[Command] = &[CONFIG_INIT, LOGIN, STATUS, LOGOUT, DOCTOR];

pub const CONFIG_INIT: Command = Command {
    id: super::Id::Account(Id::ConfigInit),
    name: "config init",
    summary: "Store an app's id and secret as a profile.",
    example: "larkferry config init --app-id cli_a1b2c3 --app-secret-stdin < secret.txt",
    about: "On a terminal it asks for what is missing, and does not show the secret. A profile of the same name, \
        or else of the same app, is updated; the others stay. It makes no call: `larkferry doctor` tries the \
        credentials.\n\n\
        The first profile starts from a copy of lark-cli's configuration, if there is one. lark-cli's own files \
        are never changed.",
    operands: &[],
    required: &[],
    optional: &[&[APP_ID, SECRET_STDIN, BRAND, NAME]],
};

pub const APP_ID: Flag = Flag::new("app-id", Takes::Value("ID"), "The app id from the developer console.");
pub const SECRET_STDIN: Flag =
    Flag::new("app-secret-stdin", Takes::Nothing, "Read the app secret from stdin.");
pub const BRAND: Flag = Flag::new(
    "brand",
    Takes::Choice(&["feishu", "lark"]),
    "Where the app was made (feishu, for a new profile).",
);
pub const NAME: Flag = Flag::new(
    "name",
    Takes::Value("NAME"),
    "Name the profile, for --profile. Without a name it becomes the current one.",
);

pub const LOGIN: Command = Command {
    id: super::Id::Account(Id::Login),
    name: "auth login",
    summary: "Log in as a user, by approving a link in any browser.",
    example: "larkferry auth login",
    about: "Shows a link on stderr, and waits for its approval. Commands then act as that user, unless --as or the \
        profile says otherwise. The login renews itself whenever it is used, and keeps the scopes of the one \
        that it replaces.",
    operands: &[],
    required: &[],
    optional: &[&[SCOPE, NO_WAIT, DEVICE_CODE, DOMAIN, RECOMMEND]],
};

pub const SCOPE: Flag = Flag::new(
    "scope",
    Takes::Value("SCOPES"),
    "Ask for these scopes, separated by spaces or commas (default: all that larkferry's commands need).",
);
pub const NO_WAIT: Flag = Flag::new("no-wait", Takes::Nothing, "Print the link and a device code, and exit.");
pub const DEVICE_CODE: Flag =
    Flag::new("device-code", Takes::Value("CODE"), "Finish a login that was begun with --no-wait.");
pub const DOMAIN: Flag = Flag::new(
    "domain",
    Takes::Value("NAME"),
    "Taken for lark-cli's sake: any name asks for the default scopes.",
);
pub const RECOMMEND: Flag =
    Flag::new("recommend", Takes::Nothing, "Ask for the default scopes, besides any in --scope.");

pub const STATUS: Command = Command {
    id: super::Id::Account(Id::AuthStatus),
    name: "auth status",
    summary: "Show the app, and the state of its bot and its user.",
    example: "larkferry auth status --verify",
    about: "Exits 0 whatever the state is. For a check that fails, use `larkferry doctor`.",
    operands: &[],
    required: &[],
    optional: &[&[VERIFY]],
};

pub const VERIFY: Flag = Flag::new(
    "verify",
    Takes::Nothing,
    "Ask the service whether each identity works, renewing the login if it is due.",
);

pub const LOGOUT: Command = Command {
    id: super::Id::Account(Id::Logout),
    name: "auth logout",
    summary: "Remove the user's login, and revoke its tokens.",
    example: "larkferry auth logout",
    about: "Commands then act as the bot, unless --as or the profile says otherwise.",
    operands: &[],
    required: &[],
    optional: &[],
};

pub const DOCTOR: Command = Command {
    id: super::Id::Account(Id::Doctor),
    name: "doctor",
    summary: "Check the setup, and say how to mend what is wrong.",
    example: "larkferry doctor --folder-token fldcnA1b2 --format pretty",
    about: "Checks the configuration, the connection, the token and its scopes, the state directory and access to a \
        folder. Nothing on Drive is changed. The exit code is that of the first check to fail.",
    operands: &[],
    required: &[],
    optional: &[&[FOLDER]],
};

pub const FOLDER: Flag = Flag::new(
    "folder-token",
    Takes::Value("TOKEN"),
    "Also check that this folder can be listed. A link will do.",
);
