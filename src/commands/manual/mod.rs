//! `completion` and `man`.

#[cfg(test)]
mod tests;

use super::{Context, Handler};
use crate::cli::table::manual::SHELL;
use crate::cli::{completion, man};
use crate::error::{Error, Result};
use crate::output::Report;

pub const COMPLETION: Handler = Handler::Local(completion_script);
pub const MAN: Handler = Handler::Local(|_| Ok(Report::text(man::page())));

fn completion_script(context: &Context) -> Result<Report> {
    let shell = context.args.operands.concat();
    completion::script(&shell).map(Report::text).ok_or_else(|| {
        let allowed = SHELL.suggestions.join(", ");
        Error::invalid(SHELL.name, format!("invalid value {shell:?} for {}, allowed: {allowed}", SHELL.name))
    })
}
