//! The text of `--help`.

use super::table::{self, common};
use super::{Command, Flag};
use crate::wrap::fill;

const WIDTH: usize = 80;
const COMMAND_COLUMN: usize = 26;
const FLAG_COLUMN: usize = 30;

/// Help for the program (`name` is empty) or for a group such as `drive`.
pub fn group(name: &str) -> String {
    let mut text = String::new();
    if let Some(first) = table::below(name).next() {
        text += &format!("Example:\n  {}\n\n", first.example);
    }
    if name.is_empty() {
        text += &format!("{}\n", wrap(table::ABOUT, 0));
    }
    text += "Usage:\n  larkferry [-C DIR] COMMAND [flags]\n";
    for area in table::AREAS {
        let commands = area.commands.iter().filter(|command| command.is_below(name));
        let rows: String =
            commands.map(|command| row(command.name, command.summary, COMMAND_COLUMN)).collect();
        if !rows.is_empty() {
            text += &format!("\n{}:\n{rows}", area.job);
        }
    }
    text += &flags("Flags for every command", common::ALL.iter());
    for paragraph in [
        "Wherever a TOKEN is taken, you can give a link, or a path below a token, as in TOKEN/Reports/2026.",
        "`larkferry COMMAND --help` explains a command, `larkferry man` prints the manual, and `larkferry --version` \
         the version.",
    ] {
        text += &format!("\n{}", wrap(paragraph, 0));
    }
    text
}

pub fn command(command: &Command) -> String {
    let mut text = format!("Example:\n  {}\n\n", command.example);
    for paragraph in [command.summary].into_iter().chain(command.about.split_terminator("\n\n")) {
        text += &format!("{}\n", wrap(paragraph, 0));
    }
    text += &format!("Usage:\n  {}\n", command.usage());
    if command.own_flags().next().is_some() {
        text += &flags("Flags", command.own_flags());
    }
    text + &flags("Flags for every command", common::ALL.iter())
}

fn flags<'a>(heading: &str, flags: impl Iterator<Item = &'a Flag>) -> String {
    let rows = flags.map(|flag| row(&flag.form(), flag.help, FLAG_COLUMN));
    format!("\n{heading}:\n{}", rows.collect::<String>())
}

fn row(term: &str, meaning: &str, column: usize) -> String {
    let term = format!("  {term}");
    match term.len() + 2 <= column {
        true => format!("{term:column$}{}", wrap(meaning, column)),
        false => format!("{term}\n{:column$}{}", "", wrap(meaning, column)),
    }
}

/// Fills lines for text that starts at column `indent`, and ends the last one.
fn wrap(text: &str, indent: usize) -> String {
    fill(text, WIDTH - indent).join(&format!("\n{:indent$}", "")) + "\n"
}
