//! Flags that every command takes, before or after its name.

use crate::cli::{Flag, Takes};

pub const ALL: &[Flag] = &[DIRECTORY, PROFILE, AS, DRY_RUN, FORMAT, JSON, JQ, QUIET, VERBOSE, STATS, TIMEOUT];

pub const DIRECTORY: Flag = Flag::new("", Takes::Directory, "Work as if started in DIR.").with_short('C');
pub const PROFILE: Flag =
    Flag::new("profile", Takes::Value("NAME"), "Use the profile with this name or app id.");
pub const AS: Flag = Flag::new(
    "as",
    Takes::Choice(&["user", "bot", "auto"]),
    "Act as the logged-in user or as the app's bot.",
);
pub const DRY_RUN: Flag =
    Flag::new("dry-run", Takes::Nothing, "Check the flags and show the requests, without sending any.");
pub const FORMAT: Flag = Flag::new(
    "format",
    Takes::Choice(&["json", "pretty", "table", "ndjson", "csv"]),
    "Print JSON (the default, unless LARKFERRY_FORMAT names another), or text for people with pretty. \
     Commands that list things also print table, ndjson and csv; the others print JSON for those.",
);
pub const JSON: Flag = Flag::new("json", Takes::Nothing, "Print JSON, unless --format says otherwise.");
pub const JQ: Flag =
    Flag::new("jq", Takes::Value("FILTER"), "Print what a jq filter makes of the JSON output.")
        .with_short('q');
pub const QUIET: Flag = Flag::new("quiet", Takes::Nothing, "Print no report on success.");
pub const VERBOSE: Flag = Flag::new("verbose", Takes::Nothing, "Log each call, wait and decision on stderr.");
pub const STATS: Flag =
    Flag::new("stats", Takes::Nothing, "Add the calls, retries, bytes and seconds spent to the output.");
pub const TIMEOUT: Flag = Flag::new(
    "timeout",
    Takes::Value("SECS"),
    "Give up on a connection that is silent this long, and retry (default 60). Never limits a whole transfer.",
);
