//! Parse, run, print, exit.

mod access;
mod atomic;
mod auth;
mod calendar;
mod cli;
mod commands;
mod document;
mod env;
mod error;
mod exclude;
mod fingerprint;
mod http;
mod input;
mod interrupt;
mod lark;
mod manifest;
mod mirror;
mod observer;
mod output;
mod page;
mod pool;
mod private;
mod prompt;
mod rel_path;
mod site;
mod sort;
mod state;
mod transfer;
mod trash;
mod wrap;

use std::ffi::OsString;
use std::process::ExitCode;

use cli::Invocation;
use env::Env;
use error::{Error, Result};
use output::{Ending, Report};

fn main() -> ExitCode {
    if let Some(code) = output::Filter::serve() {
        return code;
    }
    let words: Vec<_> = std::env::args_os().skip(1).collect();
    let outcome = run(&words).unwrap_or_else(|error| commands::refuse(&words, error));
    ExitCode::from(outcome.print())
}

fn run(words: &[OsString]) -> Result<Ending> {
    let args = match cli::parse(words)? {
        Invocation::Show(text) => return Ok(Ending::plain(Ok(Report::text(text)))),
        Invocation::Run(args) => args,
    };
    if let Some(dir) = args.text(&cli::table::common::DIRECTORY) {
        std::env::set_current_dir(
            env::in_home(std::env::var_os("HOME").as_deref(), dir.as_ref()).unwrap_or(dir.into()),
        )
        .map_err(|cause| Error::invalid("-C", format!("-C: cannot work in {dir:?}: {cause}")))?;
    }
    Ok(commands::run(&args, &Env::capture()?))
}
