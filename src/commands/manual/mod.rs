//! `completion` and `man`.

#[cfg(test)]
mod tests;

use super::{Context, Handler};
use crate::cli::table::manual::Id;
use crate::cli::table::manual::SHELL;
use crate::cli::{completion, man};
use crate::error::{Error, Result};
use crate::output::Report;

pub fn handler(id: Id) -> Handler {
    match id {
        Id::Completion => Handler::Local(completion_script),
        Id::Man => Handler::Local(|_| Ok(Report::text(man::page()))),
    }
}

fn completion_script(context: &Context) -> Result<Report> {
    let shell = context.args.operands.concat();
    completion::script(&shell).map(Report::text).ok_or_else(|| {
        let allowed = SHELL.suggestions.join(", ");
        Error::invalid(SHELL.name, format!("invalid value {shell:?} for {}, allowed: {allowed}", SHELL.name))
    })
}
