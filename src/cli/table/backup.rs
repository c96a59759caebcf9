//! Checking and restoring backups, imports, and the versions of a file.

use super::files::{FILE, FILE_TOKEN, NAME, OUTPUT, OVERWRITE};
use super::mirror::{FOLDER_TOKEN, JOBS, LOCAL_DIR, MAX_CALLS, PREVIEW, WIKI_SPACE, WIKI_TOKEN};
use super::trash::NO_TRASH;
use crate::cli::{Command, Flag, Takes};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Id {
    Verify,
    Restore,
    Import,
    TaskResult,
    VersionHistory,
    VersionGet,
}

pub const COMMANDS: &[Command] = &[VERIFY, RESTORE, IMPORT, TASK_RESULT, VERSION_HISTORY, VERSION_GET];

pub const VERIFY: Command = Command {
    id: super::Id::Backup(Id::Verify),
    name: "drive +verify",
    summary: "Check a backup against its manifest, offline.",
    example: "larkferry drive +verify --local-dir backup --format pretty",
    about: "Reads every file that `drive +pull --manifest` recorded, and lists those that are missing or \
        damaged. It exits 1 if there are any, or if the last pull did not finish. It needs no network and no \
        credentials.",
    operands: &[],
    required: &[BACKUP],
    optional: &[&[COMPLETE]],
};

const RESTORE: Command = Command {
    id: super::Id::Backup(Id::Restore),
    name: "drive +restore",
    summary: "Bring back from a backup what a Drive folder or a wiki lacks.",
    example: "larkferry drive +restore --local-dir backup --folder-token TOKEN --preview --format pretty",
    about: "Makes missing folders and wiki pages, uploads missing files, and imports exports as documents under \
        their titles. It never overwrites or deletes, and a run that was stopped goes on when it is started \
        again. The target is one of --folder-token, --wiki-token and --wiki-space.\n\n\
        What comes back has a new token and link, and no sharing, comments or history.",
    operands: &[],
    required: &[BACKUP],
    optional: &[RESTORING, super::jobs::LIMITS],
};

pub const RESTORING: &[Flag] =
    &[TO_FOLDER, TO_PAGE, TO_SPACE, PATH, IF_PRESENT, SKIP_GONE, PREVIEW, RESTORE_JOBS, MAX_CALLS];

const IMPORT: Command = Command {
    id: super::Id::Backup(Id::Import),
    name: "drive +import",
    summary: "Make an online document of a local file.",
    example: "larkferry drive +import --file Budget.xlsx --type sheet --folder-token TOKEN",
    about: "A docx is made of a Word, Markdown, text or HTML file, a sheet or a base of an Excel or CSV file, and \
        slides of a PowerPoint file. It exits 1 if the service left some of the content out, or has not \
        finished after five minutes.",
    operands: &[],
    required: &[FILE, TYPE],
    optional: &[&[INTO_FOLDER, TITLE, TARGET_TOKEN]],
};

const TASK_RESULT: Command = Command {
    id: super::Id::Backup(Id::TaskResult),
    name: "drive +task_result",
    summary: "Ask after an import that had not finished.",
    example: "larkferry drive +task_result --scenario import --ticket TICKET",
    about: "Asks once, and exits 0 only if the document is there with all of its content.",
    operands: &[],
    required: &[SCENARIO, TICKET],
    optional: &[],
};

const VERSION_HISTORY: Command = Command {
    id: super::Id::Backup(Id::VersionHistory),
    name: "drive +version-history",
    summary: "List the versions of a file.",
    example: "larkferry drive +version-history --file-token TOKEN --format table",
    about: "Each overwrite of a file adds a version. Online documents have no such list.",
    operands: &[],
    required: &[FILE_TOKEN],
    optional: &[&[LIMIT, CURSOR]],
};

const VERSION_GET: Command = Command {
    id: super::Id::Backup(Id::VersionGet),
    name: "drive +version-get",
    summary: "Download an earlier version of a file.",
    example: "larkferry drive +version-get --file-token TOKEN --version 7633658129540910621 --output old.pdf",
    about: "",
    operands: &[],
    required: &[FILE_TOKEN, VERSION],
    optional: &[&[VERSION_OUTPUT, OVERWRITE, NO_TRASH]],
};

const BACKUP: Flag = Flag { help: "The directory that holds the backup.", ..LOCAL_DIR };
pub const COMPLETE: Flag = Flag::new(
    "complete",
    Takes::Nothing,
    "Also exit 1 if the backup lacks anything that the pull did not exclude.",
);
const TO_FOLDER: Flag = Flag { help: "Restore into this Drive folder.", ..FOLDER_TOKEN };
const TO_PAGE: Flag = Flag { help: "Restore below this wiki page.", ..WIKI_TOKEN };
const TO_SPACE: Flag = Flag { help: "Restore into this wiki space.", ..WIKI_SPACE };
const RESTORE_JOBS: Flag = Flag { help: "Restore up to N items at once, 1 to 32 (default 8).", ..JOBS };
pub const IF_PRESENT: Flag = Flag::new(
    "if-exists",
    Takes::Choice(&["skip", "beside"]),
    "What to do with an item that the target has (default skip). beside adds the backed-up version next to it, \
     once, and needs --path.",
);
pub const SKIP_GONE: Flag =
    Flag::new("skip-gone", Takes::Nothing, "Leave out the items that the last pull found to be deleted.");
pub const PATH: Flag = Flag::new(
    "path",
    Takes::Value("PATH"),
    "Restore only this path in the backup, with all below it and the folders above it; may be repeated.",
)
.repeatable();

pub const TYPE: Flag = Flag::new(
    "type",
    Takes::Choice(&["docx", "sheet", "bitable", "slides"]),
    "The type of document to make.",
);
const INTO_FOLDER: Flag = Flag {
    help: "The folder to put it in, by its token or its link (default: the top of the Drive).",
    ..FOLDER_TOKEN
};
const TITLE: Flag = Flag { help: "Its title (default: the file's name without its extension).", ..NAME };
pub const TARGET_TOKEN: Flag =
    Flag::new("target-token", Takes::Value("TOKEN"), "With --type bitable, add the tables to this base.");
pub const SCENARIO: Flag = Flag::new("scenario", Takes::Choice(&["import"]), "The kind of task.");
pub const TICKET: Flag =
    Flag::new("ticket", Takes::Value("TICKET"), "The ticket that drive +import printed.");

pub const LIMIT: Flag =
    Flag::new("limit", Takes::Value("N"), "List up to N versions, 1 to 200 (default 20).");
pub const CURSOR: Flag =
    Flag::new("cursor", Takes::Value("CURSOR"), "Go on from the next_cursor of an earlier run.");
pub const VERSION: Flag =
    Flag::new("version", Takes::Value("ID"), "The version, as drive +version-history lists it. Not its tag.");
const VERSION_OUTPUT: Flag = Flag {
    help: "The file or directory to save it in, or - for stdout (default: its name on Drive, in this directory).",
    ..OUTPUT
};
