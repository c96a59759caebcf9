//! The command line. `table` defines each command and flag once; the rest reads it. Nothing here does I/O.

mod args;
pub mod completion;
mod help;
pub mod man;
mod parse;
mod suggest;
pub mod table;

use std::fmt::{self, Display};

pub use args::Args;
pub use parse::{Invocation, format_in, parse, salvage};

pub const VERSION: &str = env!("CARGO_PKG_VERSION");

pub struct Command {
    pub id: table::Id,
    /// The words that choose it, separated by spaces.
    pub name: &'static str,
    /// One sentence, for lists.
    pub summary: &'static str,
    /// A whole command line, which opens the help.
    pub example: &'static str,
    /// Paragraphs for the help and the manual, separated by blank lines. May be empty.
    pub about: &'static str,
    pub operands: &'static [Operand],
    pub required: &'static [Flag],
    /// In groups, so that commands can share some.
    pub optional: &'static [&'static [Flag]],
}

pub struct Operand {
    pub name: &'static str,
    /// What completions offer. The command checks the value itself.
    pub suggestions: &'static [&'static str],
    /// Only the last may be.
    pub is_optional: bool,
}

pub struct Flag {
    /// Empty for a flag that has only a short name.
    pub long: &'static str,
    pub short: Option<char>,
    pub takes: Takes,
    pub help: &'static str,
    /// Whether its values add up. Otherwise the last one counts, with a warning.
    pub repeats: bool,
}

pub enum Takes {
    /// Bare, or `=true` or `=false`.
    Nothing,
    /// Text, shown under this placeholder.
    Value(&'static str),
    File,
    Directory,
    Choice(&'static [&'static str]),
}

impl Command {
    pub fn own_flags(&self) -> impl Iterator<Item = &'static Flag> {
        self.required.iter().chain(self.optional.iter().copied().flatten())
    }

    pub fn flags(&self) -> impl Iterator<Item = &'static Flag> {
        self.own_flags().chain(table::common::ALL)
    }

    /// Whether it is of a group such as `drive`. Every command is of the group with no name.
    fn is_below(&self, group: &str) -> bool {
        group.is_empty() || self.name.strip_prefix(group).is_some_and(|rest| rest.starts_with(' '))
    }

    /// The command line in outline, as in `larkferry api METHOD PATH [flags]`.
    pub fn usage(&self) -> String {
        let operands = self.operands.iter().map(|Operand { name, is_optional, .. }| match is_optional {
            true => format!(" [{name}]"),
            false => format!(" {name}"),
        });
        let required = self.required.iter().map(|flag| format!(" {flag} {}", flag.takes.placeholder()));
        format!("larkferry {}{} [flags]", self.name, operands.chain(required).collect::<String>())
    }
}

impl Flag {
    pub const fn new(long: &'static str, takes: Takes, help: &'static str) -> Flag {
        Flag { long, short: None, takes, help, repeats: false }
    }

    pub const fn repeatable(mut self) -> Flag {
        self.repeats = true;
        self
    }

    pub const fn with_short(mut self, short: char) -> Flag {
        self.short = Some(short);
        self
    }

    /// Every spelling, as in `-q, --jq`.
    pub fn spellings(&self) -> Vec<String> {
        let long = Some(self.long).filter(|long| !long.is_empty()).map(|long| format!("--{long}"));
        self.short.map(|short| format!("-{short}")).into_iter().chain(long).collect()
    }

    /// With its value, as in `-q, --jq FILTER`.
    pub fn form(&self) -> String {
        format!("{} {}", self.spellings().join(", "), self.takes.placeholder()).trim_end().to_owned()
    }

    fn is_spelled(&self, spelling: &str) -> bool {
        self.spellings().iter().any(|known| known == spelling)
    }

    pub fn is(&self, other: &Flag) -> bool {
        self.long == other.long && self.short == other.short
    }
}

impl Takes {
    pub fn placeholder(&self) -> String {
        match self {
            Takes::Nothing => String::new(),
            Takes::Value(name) => (*name).to_owned(),
            Takes::File => "FILE".to_owned(),
            Takes::Directory => "DIR".to_owned(),
            Takes::Choice(choices) => choices.join("|"),
        }
    }
}

/// As it is typed, so that a flag can stand in a message.
impl Display for Flag {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.long, self.short) {
            ("", Some(short)) => write!(f, "-{short}"),
            (long, _) => write!(f, "--{long}"),
        }
    }
}
