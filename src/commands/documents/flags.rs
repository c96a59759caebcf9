//! The three routes to a document, and how flags that do not suit them are refused.

use serde::{Deserialize, Serialize};

use crate::cli::{Args, Flag};
use crate::document::BadSelection;
use crate::document::Refusal;
use crate::document::edit::matches::Match;
use crate::error::Error;

const MAX_NAMED_LINES: usize = 3;
const MAX_QUOTED_CHARS: usize = 60;

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Route {
    V1,
    V2,
    Blocks,
}

impl Route {
    /// As it is typed.
    pub fn flag(self) -> String {
        let name = match self {
            Route::V1 => "v1",
            Route::V2 => "v2",
            Route::Blocks => "blocks",
        };
        format!("--api-version {name}")
    }
}

/// A flag's value as typed, spaces included, unless it is empty.
pub fn given<'a>(args: &'a Args, flag: &Flag) -> Option<&'a str> {
    args.text(flag).filter(|value| !value.is_empty())
}

pub fn first_given(args: &Args, flags: &[Flag]) -> Option<String> {
    flags.iter().find(|flag| given(args, flag).is_some()).map(Flag::to_string)
}

pub fn mixed_routes(first: &str, second: &str) -> Error {
    let hint = match (first, second) {
        ("--mode", "--content") => "--mode takes its text in --markdown",
        ("--mode", "--pattern") => "--mode takes its selection in --selection-with-ellipsis",
        ("--mode", "--revision-id") => {
            "--mode takes the revision that it was written against in --base-revision"
        }
        ("--mode", "--doc-format") => "--mode always takes Markdown, so drop --doc-format",
        ("--markdown", "--command") => "--command takes Markdown in --content, with --doc-format markdown",
        ("--outline", _) => "on v2, --scope outline lists the headings",
        _ => "--help marks each flag with its route",
    };
    Error::invalid(second, format!("{first} and {second} belong to different routes; they cannot be mixed"))
        .with_hint(hint)
}

pub fn refuse(fault: impl Refusal) -> Error {
    Error::invalid(fault.flag(), fault.to_string()).with_hint(fault.hint())
}

/// The error carries the places that were found, or those that came nearest.
pub fn refuse_selection(fault: BadSelection) -> Error {
    #[derive(Serialize)]
    struct Detail<'a> {
        candidates: &'a [Match],
    }
    // A terminal shows the hint but not the detail.
    let lines = fault.candidates.chunk_by(|a, b| a.start_line == b.start_line).flat_map(<[_]>::first);
    let named = lines.take(MAX_NAMED_LINES).map(|found| {
        let words = found.snippet.lines().next().unwrap_or_default().chars().take(MAX_QUOTED_CHARS);
        format!("; see line {}: {}", found.start_line, String::from_iter(words))
    });
    Error::invalid(fault.flag(), fault.to_string())
        .with_hint(fault.hint() + &String::from_iter(named))
        .with_detail(&Detail { candidates: &fault.candidates })
}

/// Adds to the hint that an error may already have.
pub fn also_advise(error: Error, advice: &str) -> Error {
    let hint = error.hint.as_ref().map_or(advice.to_owned(), |first| format!("{first}; {advice}"));
    error.with_hint(hint)
}
