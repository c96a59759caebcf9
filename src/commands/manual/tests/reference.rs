//! The command reference, which is written from the table.

use std::{env, fs};

use crate::cli::table::{AREAS, common};
use crate::cli::{Command, Flag};

const PATH: &str = "docs/commands.md";
const REWRITE: &str = "REWRITE_REFERENCE";

fn page() -> String {
    let mut page = format!(
        "<!-- Written from src/cli/table by `{REWRITE}=1 cargo test --bin larkferry reference`. -->\n\
         # Command reference\n\n\
         This page lists every command and flag. `larkferry COMMAND --help` prints the same for one command.\n\n\
         Flags come in any order, as `--flag value` or `--flag=value`. A flag with no value is a switch, which\n\
         `--flag=false` turns off. Wherever a token is taken, you can give a link or\n\
         [a path after a token](files.md#name-an-item) instead.\n\n\
         | Command | What it does |\n|---|---|\n"
    );
    for command in AREAS.iter().flat_map(|area| area.commands) {
        let anchor = command.name.replace('+', "").replace(' ', "-");
        page += &format!("| [`{}`](#{anchor}) | {} |\n", command.name, prose(command.summary));
    }
    page += &format!("\n## Flags for every command\n{}", flags(common::ALL.iter()));
    for area in AREAS {
        page += &format!("\n## {}\n", area.job);
        page.extend(area.commands.iter().map(section));
    }
    page
}

fn section(command: &Command) -> String {
    let mut text = format!("\n### {}\n", command.name);
    for paragraph in [command.summary].into_iter().chain(command.about.split_terminator("\n\n")) {
        text += &format!("\n{}\n", prose(paragraph));
    }
    text += &format!("\n```text\nUsage:    {}\nExample:  {}\n```\n", command.usage(), command.example);
    if command.own_flags().next().is_some() {
        text += &flags(command.own_flags());
    }
    text
}

fn flags<'a>(flags: impl Iterator<Item = &'a Flag>) -> String {
    let rows = flags.map(|flag| {
        let [form, help] = [flag.form(), prose(flag.help)].map(|cell| cell.replace('|', "\\|"));
        format!("| `{form}` | {help} |\n")
    });
    format!("\n| Flag | Meaning |\n|---|---|\n{}", rows.collect::<String>())
}

/// Sets as code the flags, and whatever Markdown would take for markup.
fn prose(text: &str) -> String {
    let word = |word: &str| {
        let core = word.trim_start_matches('(').trim_end_matches(['.', ',', ';', ':', ')']);
        let is_code = core.starts_with('-') || core.contains(['<', '*', '~', '$', '[', '\\', '#']);
        if is_code { word.replacen(core, &format!("`{core}`"), 1) } else { word.to_owned() }
    };
    let piece = |(place, piece): (usize, &str)| match place % 2 {
        0 => piece.split(' ').map(word).collect::<Vec<_>>().join(" ").replace("` `-`", " -`"),
        _ => piece.to_owned(),
    };
    text.split('`').enumerate().map(piece).collect::<Vec<_>>().join("`")
}

#[test]
fn the_reference_is_as_the_table_would_write_it() {
    if env::var_os(REWRITE).is_some() {
        fs::write(PATH, page()).unwrap();
    }
    let is_current = fs::read_to_string(PATH).unwrap() == page();
    assert!(is_current, "{PATH} is stale; run {REWRITE}=1 cargo test --bin larkferry reference");
}
