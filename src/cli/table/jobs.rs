//! What unattended jobs need: filters, limits, and `drive +prune`. Names and units are rclone's.

use super::files::{self, FOLDER_TOKEN};
use crate::cli::{Command, Flag, Takes};

pub const PRUNE: Command = Command {
    id: super::Id::Files(files::Id::Prune),
    name: "drive +prune",
    summary: "Send the old children of a folder to the trash.",
    example: "larkferry drive +prune --folder-token TOKEN/builds --keep-last 10 --preview --format pretty",
    about: "A file or folder goes only if it is beyond the newest --keep-last and also older than --older-than. At \
        least one of the two must be given. An online document stays, and so does a folder that holds one.",
    operands: &[],
    required: &[FOLDER_TOKEN],
    optional: &[&[KEEP_LAST, OLDER_THAN, PRUNE_INCLUDE, PRUNE_PREVIEW, files::YES, MAX_DURATION]],
};

pub const KEEP_LAST: Flag = Flag::new("keep-last", Takes::Value("N"), "Keep the newest N, however old.");
pub const OLDER_THAN: Flag =
    Flag::new("older-than", Takes::Value("AGE"), "Keep whatever is younger than this, such as 30d.");
const PRUNE_INCLUDE: Flag =
    Flag { help: "Count and delete only the children whose names match; may be repeated.", ..INCLUDE };
const PRUNE_PREVIEW: Flag =
    Flag { help: "Print what would be deleted, and delete nothing.", ..super::mirror::PREVIEW };

pub const BY_PATH: &[Flag] = &[INCLUDE, FILES_FROM];
pub const BY_AGE: &[Flag] = &[MIN_AGE, MAX_AGE];
pub const LIMITS: &[Flag] = &[BWLIMIT, MAX_DURATION];

pub const INCLUDE: Flag = Flag::new(
    "include",
    Takes::Value("PATTERN"),
    "Take only the files that match, and leave the rest alone on both sides. An exclude still wins; may be repeated.",
)
.repeatable();
pub const FILES_FROM: Flag = Flag::new(
    "files-from",
    Takes::File,
    "Take only the paths in this file, or in stdin for -, one on a line; may be repeated.",
)
.repeatable();
pub const MIN_AGE: Flag =
    Flag::new("min-age", Takes::Value("AGE"), "Take only the files that are at least this old, such as 10m.");
pub const MAX_AGE: Flag =
    Flag::new("max-age", Takes::Value("AGE"), "Take only the files that are at most this old, such as 7d.");
pub const MAX_SIZE: Flag =
    Flag::new("max-size", Takes::Value("SIZE"), "Leave out the local files that are larger, such as 100M.");
pub const BWLIMIT: Flag = Flag::new(
    "bwlimit",
    Takes::Value("RATE"),
    "Transfer at most this many bytes a second, such as 500K or 10M, over all files together.",
);
pub const MAX_DURATION: Flag = Flag::new(
    "max-duration",
    Takes::Value("AGE"),
    "Stop after this long, such as 6h, with progress kept and exit 75.",
);
pub const PARENTS: Flag =
    Flag::new("parents", Takes::Nothing, "Make the target's path, as in TOKEN/builds/101, if it is missing.");
