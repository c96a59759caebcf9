//! `drive +status`, `+pull`, `+push` and `+sync`.

use super::account::{MAX_LISTING_AGE, MAX_MONTHLY_CALLS};
use super::trash::NO_TRASH;
use super::{jobs, pages};
use crate::cli::{Command, Flag, Takes};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Id {
    Status,
    Pull,
    Push,
    Sync,
    Check,
}

pub const COMMANDS: &[Command] = &[STATUS, PULL, PUSH, SYNC, CHECK];

pub const STATUS: Command = Command {
    id: super::Id::Mirror(Id::Status),
    name: "drive +status",
    summary: "Compare a local directory with a Drive folder.",
    example: "larkferry drive +status --local-dir reports --folder-token TOKEN --format pretty",
    about: "Sorts files into new_local, new_remote, modified and unchanged by SHA-256. Drive has no content \
        hash, so a file is downloaded once to hash it, and again only when it changes. Differences exit 0, unless \
        --exit-code is given.",
    operands: &[],
    required: &[LOCAL_DIR],
    optional: &[
        TARGETS,
        &[QUICK, EXPORT_COMPARED, EXIT_CODE, STATUS_ON_DUPLICATE, MAX_LISTING_AGE],
        pages::READING,
        jobs::BY_PATH,
        READING,
    ],
};

pub const PULL: Command = Command {
    id: super::Id::Mirror(Id::Pull),
    name: "drive +pull",
    summary: "Copy a Drive folder or a wiki into a local directory.",
    example: "larkferry drive +pull --local-dir backup --folder-token TOKEN --export all",
    about: "Downloads what is new or different, and with --export the online documents too. A local edit that it \
        replaces or deletes goes to the trash. The source is one of \
        --folder-token, --wiki-token and --wiki-space.",
    operands: &[],
    required: &[LOCAL_DIR],
    optional: &[
        TARGETS,
        &[
            EXPORT,
            PULL_IF_EXISTS,
            PULL_ON_DUPLICATE,
            DELETE_LOCAL,
            PRUNE_EMPTY_DIRS,
            BACKUP_DIR,
            NO_TRASH,
            MANIFEST,
            MAX_LISTING_AGE,
        ],
        pages::PULLING,
        jobs::BY_PATH,
        jobs::BY_AGE,
        WRITING,
        READING,
    ],
};

pub const PUSH: Command = Command {
    id: super::Id::Mirror(Id::Push),
    name: "drive +push",
    summary: "Copy a local directory into a Drive folder.",
    example: "larkferry drive +push --local-dir reports --folder-token TOKEN",
    about: "Uploads new and changed files and makes missing folders. A file that someone has edited on Drive is left \
        alone; an overwrite keeps its link, comments and sharing. Credentials such as .env, and .git, stay here. \
        Drive refuses empty files. \
        With --pages, Markdown files become online documents, in a folder or a wiki.",
    operands: &[],
    required: &[LOCAL_DIR],
    optional: &[
        TARGETS,
        &[
            PUSH_IF_EXISTS,
            ON_DUPLICATE,
            DELETE_REMOTE,
            PRUNE_EMPTY_FOLDERS,
            jobs::PARENTS,
            RECORDS,
            EXPORT_ASIDE,
        ],
        pages::FLAGS,
        jobs::BY_PATH,
        jobs::BY_AGE,
        &[jobs::MAX_SIZE],
        WRITING,
        READING,
    ],
};

pub const SYNC: Command = Command {
    id: super::Id::Mirror(Id::Sync),
    name: "drive +sync",
    summary: "Carry changes both ways between a directory and Drive.",
    example: "larkferry drive +sync --local-dir notes --folder-token TOKEN --preview --format pretty",
    about: "Compares each side with the state that they last agreed on. A change on one side travels, a move is \
        repeated without a transfer, and an edit beats a deletion. A deleted file comes back unless --delete is given.",
    operands: &[],
    required: &[LOCAL_DIR],
    optional: &[
        TARGETS,
        &[ON_CONFLICT, ON_DUPLICATE, DELETE, BACKUP_DIR, NO_TRASH, QUICK, EXPORT_ASIDE],
        pages::FLAGS,
        jobs::BY_PATH,
        WRITING,
        READING,
    ],
};

pub const CHECK: Command = Command {
    id: super::Id::Mirror(Id::Check),
    name: "drive +check",
    summary: "Find what is broken in a directory of Markdown, offline.",
    example: "larkferry drive +check --site --local-dir docs --nav mkdocs.yml --format pretty",
    about: "Converts each page as +push would, and lists each broken link, anchor, image or include, each thing that \
        is left out, each limit that is passed and each merge conflict. It needs no credentials, and exits 1 if it \
        finds a problem.",
    operands: &[],
    required: &[LOCAL_DIR],
    optional: &[pages::CHECKING, &[EXCLUDE]],
};

const TARGETS: &[Flag] = &[FOLDER_TOKEN, WIKI_TOKEN, WIKI_SPACE];
const READING: &[Flag] =
    &[EXCLUDE, JOBS, jobs::BWLIMIT, jobs::MAX_DURATION, MAX_CALLS, MAX_MONTHLY_CALLS, NO_CACHE];
const WRITING: &[Flag] = &[YES, MAX_DELETE, OTHER_TARGET, PREVIEW];

pub const RECORDS: Flag = Flag::new(
    "records",
    Takes::Value("FOLDER"),
    "Keep what was published in a file in this Drive folder, so that a machine with no state can publish a change.",
);
pub const LOCAL_DIR: Flag = Flag::new("local-dir", Takes::Directory, "The local directory. It must exist.");
pub const FOLDER_TOKEN: Flag = Flag::new(
    "folder-token",
    Takes::Value("TOKEN"),
    "The Drive folder, by its link, or by its token and optionally a path below it.",
);
pub const WIKI_TOKEN: Flag = Flag::new(
    "wiki-token",
    Takes::Value("TOKEN"),
    "A wiki page and all below it, by its token or its link. With --pages, the pages below it.",
);
pub const WIKI_SPACE: Flag = Flag::new(
    "wiki-space",
    Takes::Value("ID"),
    "A whole wiki space. For +pull and +status, all means every space, each in a directory of its name.",
);
pub const EXPORT: Flag = Flag::new(
    "export",
    Takes::Value("TYPE=EXT,..."),
    "Also bring online documents, as in docx=md,sheet=xlsx, or all of them with all (the default for a wiki).",
)
.repeatable();
const EXPORT_COMPARED: Flag = Flag {
    help: "Also say how the exports that +pull makes with this --export stand to their documents.",
    ..EXPORT
};
pub const EXIT_CODE: Flag = Flag::new("exit-code", Takes::Nothing, "Exit 1 if anything differs.");
pub const MANIFEST: Flag = Flag::new(
    "manifest",
    Takes::Nothing,
    "Keep .larkferry-manifest.json in the directory, so that +verify can check it and +restore can put it back.",
);
pub const OTHER_TARGET: Flag = Flag::new(
    "other-target",
    Takes::Nothing,
    "Go ahead although the directory belongs to another folder or wiki.",
);
pub const PRUNE_EMPTY_DIRS: Flag = Flag::new(
    "prune-empty-dirs",
    Takes::Nothing,
    "Also remove the directories that --delete-local empties and the source lacks.",
);
const PRUNE_EMPTY_FOLDERS: Flag = Flag {
    help: "Also remove the folders that --delete-remote empties and the directory lacks.",
    ..PRUNE_EMPTY_DIRS
};
const EXPORT_ASIDE: Flag =
    Flag { help: "Leave alone the exports that +pull makes with this --export.", ..EXPORT };
pub const QUICK: Flag = Flag::new(
    "quick",
    Takes::Nothing,
    "Download nothing to compare: where no hash is remembered, go by time.",
);
pub const PULL_IF_EXISTS: Flag = Flag::new(
    "if-exists",
    Takes::Choice(&["overwrite", "smart", "skip"]),
    "What to do with a local file that differs (default overwrite, which puts an edit in the trash). smart spares local edits.",
);
pub const PUSH_IF_EXISTS: Flag = Flag {
    help: "What to do with a file on Drive that differs. By default it is replaced if only the local file has changed. \
        smart is the same, but goes by time where there is no record.",
    ..PULL_IF_EXISTS
};
pub const ON_DUPLICATE: Flag = Flag::new(
    "on-duplicate-remote",
    Takes::Choice(&["fail", "newest", "oldest", "skip"]),
    "What to do when entries on Drive share a path (default fail). skip fails only those paths.",
);
pub const PULL_ON_DUPLICATE: Flag = Flag {
    takes: Takes::Choice(&["fail", "keep-all", "rename", "newest", "oldest", "skip"]),
    help: "What to do when entries on Drive share a path (default fail). keep-all gives each a suffix, folders \
        too; skip fails only those paths.",
    ..ON_DUPLICATE
};
const STATUS_ON_DUPLICATE: Flag =
    Flag { takes: Takes::Choice(&["fail", "keep-all", "skip"]), ..PULL_ON_DUPLICATE };
pub const ON_CONFLICT: Flag = Flag::new(
    "on-conflict",
    Takes::Choice(&["local-wins", "remote-wins", "keep-both", "ask"]),
    "What to do with a file that changed on both sides (default keep-both).",
);
pub const DELETE_LOCAL: Flag =
    Flag::new("delete-local", Takes::Nothing, "Delete local files that Drive does not have. Needs --yes.");
pub const DELETE_REMOTE: Flag = Flag::new(
    "delete-remote",
    Takes::Nothing,
    "Delete files on Drive that the directory does not have. Needs --yes.",
);
pub const DELETE: Flag = Flag::new("delete", Takes::Nothing, "Carry deletions across. Needs --yes.");
pub const YES: Flag = Flag::new("yes", Takes::Nothing, "Confirm that files may be deleted.");
pub const MAX_DELETE: Flag = Flag::new(
    "max-delete",
    Takes::Value("N"),
    "Refuse to delete more than N files on a side, or any number with unlimited. \
     By default a run is refused if it deletes over 20 and leaves under half, or if its source has become empty.",
);
pub const BACKUP_DIR: Flag = Flag::new(
    "backup-dir",
    Takes::Directory,
    "In place of the trash, keep every local file that is replaced or deleted, for ever, as DIR/TIMESTAMP/PATH.",
);
pub const PREVIEW: Flag =
    Flag::new("preview", Takes::Nothing, "Read both sides and print what a run would do, changing neither.");
pub const EXCLUDE: Flag = Flag::new(
    "exclude",
    Takes::Value("PATTERN"),
    "Leave matching paths alone on both sides. gitignore syntax, applied after .larkignore; may be repeated.",
)
.repeatable();
pub const JOBS: Flag =
    Flag::new("jobs", Takes::Value("N"), "Transfer up to N files at once, 1 to 32 (default 4).");
pub const MAX_CALLS: Flag = Flag::new(
    "max-calls",
    Takes::Value("N"),
    "Make at most N calls, then stop with progress kept and exit 75.",
);
pub const NO_CACHE: Flag =
    Flag::new("no-cache", Takes::Nothing, "Believe no remembered hash: read both sides again.");
