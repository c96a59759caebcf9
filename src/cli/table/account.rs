//! `config`, `auth`, `doctor` and `runs`.

use crate::cli::{Command, Flag, Takes};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Id {
    ConfigInit,
    Login,
    AuthStatus,
    Logout,
    Doctor,
    Runs,
}

pub const COMMANDS: &[Command] = &[CONFIG_INIT, LOGIN, STATUS, LOGOUT, DOCTOR, RUNS];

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
    about: "Checks the configuration, the connection, the token and its scopes, access to a folder or a wiki, the \
        monthly quota and the state directory. Nothing on Drive is changed. The exit code is that of the first check to fail.",
    operands: &[],
    required: &[],
    optional: &[&[FOLDER, WIKI_TOKEN, WIKI_SPACE, PAGES]],
};

pub const FOLDER: Flag = Flag::new(
    "folder-token",
    Takes::Value("TOKEN"),
    "Also check that this folder can be listed. A link will do.",
);
pub const WIKI_TOKEN: Flag = Flag::new(
    "wiki-token",
    Takes::Value("TOKEN"),
    "Also check that this wiki page can be listed. A link will do.",
);
pub const WIKI_SPACE: Flag =
    Flag::new("wiki-space", Takes::Value("ID"), "Also check that this wiki space can be listed.");
pub const PAGES: Flag = Flag::new("pages", Takes::Nothing, "Also check the scopes that --pages needs.");

pub const RUNS: Command = Command {
    id: super::Id::Account(Id::Runs),
    name: "runs",
    summary: "Show when each mirror job last succeeded, and this month's calls.",
    example: "larkferry runs --max-age 26h --format pretty",
    about: "Reads the journal in the state directory, and needs no credentials. A job is one of +pull, +push and \
        +sync, with its directory and its folder or wiki. Only exit 0 counts as a success.",
    operands: &[],
    required: &[],
    optional: &[&[MAX_AGE, JOB_DIR, FORGET]],
};

pub const MAX_AGE: Flag = Flag::new(
    "max-age",
    Takes::Value("AGE"),
    "Exit 1 if a job has not succeeded within this time, such as 26h or 7d, if its last run could not start, or \
     if none has run.",
);
pub const JOB_DIR: Flag =
    Flag::new("local-dir", Takes::Directory, "Look only at the jobs of this directory.");
pub const FORGET: Flag = Flag::new(
    "forget",
    Takes::Nothing,
    "Drop the jobs of --local-dir from the journal, once they are retired.",
);

/// For the mirror commands.
pub const MAX_MONTHLY_CALLS: Flag = Flag::new(
    "max-monthly-calls",
    Takes::Value("N"),
    "Stop with exit 75 once this machine has made N calls in the calendar month.",
);
pub const MAX_LISTING_AGE: Flag = Flag::new(
    "max-listing-age",
    Takes::Value("AGE"),
    "Reuse listings up to this age, such as 7d. Edits show at once; additions and deletions take longer.",
);
