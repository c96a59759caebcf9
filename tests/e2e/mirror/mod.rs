//! `+status`, `+pull` and `+push`: their flags, their reports, and what they must never cost a user.

mod duplicates;
mod flags;
mod guard;
mod hidden;
mod left_out;
mod listings;
mod names;
mod pretty;
mod pull;
mod push;
mod races;
mod retries;
mod slips;
mod status;
mod subtrees;
mod trees;

const DELETE_LOCAL: [&str; 2] = ["--delete-local", "--yes"];
const DELETE_REMOTE: [&str; 2] = ["--delete-remote", "--yes"];
const OVERWRITE: [&str; 2] = ["--if-exists", "overwrite"];
const SMART: [&str; 2] = ["--if-exists", "smart"];
