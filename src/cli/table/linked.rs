//! The short commands, for a directory that knows its remote.

use super::{account, backup, jobs, mirror, pages, trash};
use crate::cli::{Command, Flag, Operand, Takes};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Id {
    Clone,
    Init,
    Status,
    Diff,
    Pull,
    Push,
    Sync,
    Check,
    Verify,
    Restore,
}

pub const COMMANDS: &[Command] = &[CLONE, INIT, STATUS, DIFF, PULL, PUSH, SYNC, CHECK, VERIFY, RESTORE];

const CLONE: Command = Command {
    id: super::Id::Linked(Id::Clone),
    name: "clone",
    summary: "Make a directory, link it to a folder or wiki, and pull.",
    example: "larkferry clone https://example.feishu.cn/drive/folder/TOKEN",
    about: "DIR is named after the folder unless you give it, and must be empty or missing. The flags that say what \
        the tree is are saved in .larkferry.json, as with init.",
    operands: &[LINK, Operand { name: "DIR", suggestions: &[], is_optional: true }],
    required: &[],
    optional: &[SAVED, RUNNING],
};

const INIT: Command = Command {
    id: super::Id::Linked(Id::Init),
    name: "init",
    summary: "Link this directory to a folder or wiki.",
    example: "larkferry init https://example.feishu.cn/wiki/TOKEN --pages --exclude drafts/",
    about: "Writes .larkferry.json, which is meant to be committed, and transfers nothing. A wiki gets --pages unless \
        --export or --manifest is given. With --manifest the directory is a backup, which only pulls.\n\n\
        Run it again to change the link. A flag that you type replaces the saved one, and the others stay. \
        --pages=false or --exclude= drops one.",
    operands: &[LINK],
    required: &[],
    optional: &[SAVED, &[SHOW]],
};

const STATUS: Command = Command {
    id: super::Id::Linked(Id::Status),
    name: "status",
    summary: "Show what has changed here and on Drive.",
    example: "larkferry status",
    about: "It is the preview of sync, and changes neither side.",
    operands: &[],
    required: &[],
    optional: &[&[mirror::EXIT_CODE, CONFIRM], SAVED, RUNNING],
};

const DIFF: Command = Command {
    id: super::Id::Linked(Id::Diff),
    name: "diff",
    summary: "Show the lines that differ.",
    example: "larkferry diff notes/todo.md",
    about: "Shows the pages and text files that differ, or those at or below PATH. A file that only one side has is \
        shown line by line only if PATH names it.",
    operands: &[Operand { name: "PATH", suggestions: &[], is_optional: true }],
    required: &[],
    optional: &[&[mirror::EXIT_CODE, CONFIRM], SAVED, RUNNING],
};

pub const PULL: Command = Command {
    id: super::Id::Linked(Id::Pull),
    name: "pull",
    summary: "Bring what has changed on Drive.",
    example: "larkferry pull",
    about: "Does the half of sync that changes this directory, so it replaces no edit of yours. A file that changed on \
        both sides fails, and is left to sync. In a backup it is drive +pull.",
    operands: &[],
    required: &[],
    optional: &[CHANGING, KEEPING, jobs::BY_AGE, &[account::MAX_LISTING_AGE], SAVED, RUNNING],
};

const PUSH: Command = Command {
    id: super::Id::Linked(Id::Push),
    name: "push",
    summary: "Send what has changed here.",
    example: "larkferry push",
    about: "Does the half of sync that changes Drive, so it replaces nobody's edit there. A file that changed on both \
        sides fails, and is left to sync.",
    operands: &[],
    required: &[],
    optional: &[CHANGING, &[pages::ALLOW_LOSS], jobs::BY_AGE, SAVED, RUNNING],
};

const SYNC: Command = Command {
    id: super::Id::Linked(Id::Sync),
    name: "sync",
    summary: "Carry changes both ways.",
    example: "larkferry sync",
    about: "A file that changed on both sides is kept in both versions. A deleted file comes back unless --delete is \
        given.",
    operands: &[],
    required: &[],
    optional: &[CHANGING, &[mirror::ON_CONFLICT, pages::ALLOW_LOSS], KEEPING, SAVED, RUNNING],
};

const CHECK: Command = Command {
    id: super::Id::Linked(Id::Check),
    name: "check",
    summary: "Find broken links and images in the pages, offline.",
    example: "larkferry check",
    about: "It is drive +check with the saved flags.",
    operands: &[],
    required: &[],
    optional: &[pages::CHECKING, &[mirror::EXCLUDE]],
};

const VERIFY: Command = Command {
    id: super::Id::Linked(Id::Verify),
    name: "verify",
    summary: "Check this backup against its manifest, offline.",
    example: "larkferry verify",
    about: "It is drive +verify, for a directory that was linked with --manifest.",
    operands: &[],
    required: &[],
    optional: backup::VERIFY.optional,
};

const RESTORE: Command = Command {
    id: super::Id::Linked(Id::Restore),
    name: "restore",
    summary: "Bring back from this backup what Drive lacks.",
    example: "larkferry restore -n",
    about: "It is drive +restore, into the linked folder or wiki unless a flag names another.",
    operands: &[],
    required: &[],
    optional: &[&[SHOW, CONFIRM], backup::RESTORING, jobs::LIMITS],
};

const LINK: Operand = Operand { name: "LINK", suggestions: &[], is_optional: false };

/// All that a link may hold. None gives consent, or picks a winner or an identity.
pub const SAVED: &[Flag] = &[
    pages::PAGES,
    pages::SITE,
    pages::NAV,
    pages::ASSETS,
    pages::NO_DIAGRAMS,
    pages::LINK_BASE,
    pages::STRICT,
    mirror::RECORDS,
    mirror::EXPORT,
    mirror::MANIFEST,
    KEEP_ALL,
    mirror::EXCLUDE,
    jobs::INCLUDE,
    jobs::FILES_FROM,
    jobs::MAX_SIZE,
];
const RUNNING: &[Flag] = &[
    SHOW,
    mirror::JOBS,
    jobs::BWLIMIT,
    jobs::MAX_DURATION,
    mirror::MAX_CALLS,
    account::MAX_MONTHLY_CALLS,
    mirror::NO_CACHE,
];
const CHANGING: &[Flag] = &[DELETE, mirror::MAX_DELETE, CONFIRM_ALL, mirror::PREVIEW];
const KEEPING: &[Flag] = &[mirror::BACKUP_DIR, trash::NO_TRASH];

pub const SHOW: Flag =
    Flag::new("", Takes::Nothing, "Show what would happen, and change nothing. So does --dry-run.")
        .with_short('n');
const KEEP_ALL: Flag = Flag {
    takes: Takes::Choice(&["keep-all"]),
    help: "In a backup, give each of several namesakes on Drive a name of its own.",
    ..mirror::ON_DUPLICATE
};
const DELETE: Flag =
    Flag { help: "Carry deletions across. It shows them and asks, or else needs --yes.", ..mirror::DELETE };
const CONFIRM: Flag = Flag { help: "Confirm a link that was not written on this machine.", ..mirror::YES };
const CONFIRM_ALL: Flag =
    Flag { help: "Confirm the deletions, and a link that was not written on this machine.", ..mirror::YES };
