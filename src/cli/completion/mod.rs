//! Shell completions, generated from the table.
//!
//! Each script first joins the words typed so far, leaving out flags and their values, and then offers what
//! may follow at that place.

mod bash;
mod fish;
mod zsh;

use std::collections::BTreeSet;

use super::table::{self, common};
use super::{Command, Flag, Takes};

pub fn script(shell: &str) -> Option<String> {
    match shell {
        "bash" => Some(bash::script()),
        "zsh" => Some(zsh::script()),
        "fish" => Some(fish::script()),
        _ => None,
    }
}

/// The program, a group or a command, and what may be typed after it.
struct Level {
    name: &'static str,
    flags: Vec<&'static Flag>,
    words: Vec<Word>,
}

struct Word {
    text: &'static str,
    meaning: String,
}

const HELP: Flag = Flag::new("help", Takes::Nothing, "Print the help.").with_short('h');

/// Each comes before the group that holds it, so the first whose name starts a line is the one meant.
fn places() -> impl Iterator<Item = Level> {
    let parents = |name: &'static str| name.match_indices(' ').map(|(end, _)| &name[..end]);
    let groups: BTreeSet<_> =
        table::commands().flat_map(|command| parents(command.name)).chain([""]).collect();
    table::commands().map(Level::command).chain(groups.into_iter().rev().map(Level::group))
}

impl Level {
    fn command(command: &'static Command) -> Level {
        let suggestions = command.operands.first().map_or(&[][..], |operand| operand.suggestions);
        let words = suggestions.iter().map(|text| Word { text, meaning: String::new() }).collect();
        Level { name: command.name, flags: command.flags().chain([&HELP]).collect(), words }
    }

    fn group(name: &'static str) -> Level {
        let describe = |text| {
            let longer = format!("{name} {text}");
            let meaning = match table::commands().find(|command| command.name == longer.trim_start()) {
                Some(command) => gist(command.summary).to_owned(),
                None => Vec::from_iter(next_words(longer.trim_start())).join(", "),
            };
            Word { text, meaning }
        };
        let words = next_words(name).into_iter().map(describe).collect();
        Level { name, flags: common::ALL.iter().chain([&HELP]).collect(), words }
    }

    /// The name as the scripts join it, with a space after each word.
    fn prefix(&self) -> String {
        self.name.split_whitespace().flat_map(|word| [word, " "]).collect()
    }
}

fn next_words(group: &str) -> BTreeSet<&'static str> {
    let depth = group.split_whitespace().count();
    table::below(group).filter_map(|command| command.name.split(' ').nth(depth)).collect()
}

/// The spellings that consume the word after them.
fn flags_with_values(separator: &str) -> String {
    let flags = table::commands().flat_map(Command::flags);
    let spellings = flags.filter(|flag| !matches!(flag.takes, Takes::Nothing)).flat_map(Flag::spellings);
    Vec::from_iter(BTreeSet::from_iter(spellings)).join(separator)
}

/// The first sentence, without its full stop.
fn gist(help: &str) -> &str {
    help.split_once(". ").map_or(help.trim_end_matches('.'), |(first, _)| first)
}

/// Puts a backslash before each backslash, and before each of `special`.
fn escape(text: &str, special: &str) -> String {
    text.chars()
        .flat_map(|c| (c == '\\' || special.contains(c)).then_some('\\').into_iter().chain([c]))
        .collect()
}
