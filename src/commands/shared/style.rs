//! From the flags and the environment to the style of the output.

use std::io::{self, IsTerminal};

use serde::Deserialize;
use serde::de::{IntoDeserializer, value};

use crate::cli::Args;
use crate::cli::table::Id;
use crate::cli::table::common::{FORMAT, JQ, JSON, QUIET};
use crate::env::Env;
use crate::error::{Error, Result};
use crate::output::{Filter, Format, Style};

const DEFAULT_FORMAT: &str = "LARKFERRY_FORMAT";

/// `--format` beats `--json` and `--jq`, which beat the environment.
pub fn format(args: &Args, env: &Env) -> Result<Option<Format>> {
    match args.choice(&FORMAT)? {
        Some(format) => Ok(Some(format)),
        None if args.switch(&JSON) || args.trimmed(&JQ).is_some() => Ok(Some(Format::Json)),
        None => {
            let is_for_a_person = matches!(args.command.id, Id::Linked(_)) && io::stdout().is_terminal();
            Ok(default_format(env)?.or(is_for_a_person.then_some(Format::Pretty)))
        }
    }
}

fn default_format(env: &Env) -> Result<Option<Format>> {
    let Some(name) = env.text(DEFAULT_FORMAT) else { return Ok(None) };
    named(name).map(Some).ok_or_else(|| {
        let allowed = FORMAT.takes.placeholder().replace('|', ", ");
        Error::invalid(
            DEFAULT_FORMAT,
            format!("invalid value {name:?} for {DEFAULT_FORMAT}, allowed: {allowed}"),
        )
    })
}

fn named(name: &str) -> Option<Format> {
    Format::deserialize(IntoDeserializer::<value::Error>::into_deserializer(name)).ok()
}

/// Enough to print an error with, before the flags have been checked.
pub fn for_errors(format: Option<Format>, env: &Env) -> Style {
    let colour = env.text("NO_COLOR").is_none() && env.text("TERM") != Some("dumb");
    Style { format, colour, ..Style::default() }
}

/// As `for_errors`, where the line could not be parsed. `typed` is the format that it seems to ask for.
pub fn for_refusal(typed: Option<&str>, env: &Env) -> Style {
    for_errors(typed.and_then(named).or_else(|| default_format(env).ok()?), env)
}

pub fn checked(args: &Args, env: &Env) -> Result<Style> {
    args.check_choices()?;
    let format = format(args, env)?;
    let filter = match args.trimmed(&JQ) {
        Some(_) if format != Some(Format::Json) => {
            return Err(Error::invalid(JQ, "--jq and --format are mutually exclusive")
                .with_hint("--jq reads the JSON output: drop --format"));
        }
        source => source.map(Filter::compile).transpose()?,
    };
    Ok(Style { filter, quiet: args.switch(&QUIET), ..for_errors(format, env) })
}
