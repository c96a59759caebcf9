//! Every command and flag, defined once for the parser, the help, the manual and the completions.

pub mod account;
pub mod backup;
pub mod common;
pub mod documents;
pub mod export;
pub mod files;
pub mod items;
pub mod jobs;
pub mod linked;
pub mod manual;
pub mod mirror;
pub mod pages;
pub mod search;
pub mod target;
pub mod trash;
pub mod wiki;

use super::Command;

pub const ABOUT: &str = "larkferry keeps a local directory and a Lark / Feishu Drive folder in step, and edits \
    and comments on documents. It takes lark-cli's flags, prints its JSON, and exits 0 only if it all happened.";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Id {
    Linked(linked::Id),
    Mirror(mirror::Id),
    Backup(backup::Id),
    Trash(trash::Id),
    Files(files::Id),
    Documents(documents::Id),
    Wiki(wiki::Id),
    Account(account::Id),
    Manual(manual::Id),
}

/// The commands for one job.
pub struct Area {
    pub job: &'static str,
    pub commands: &'static [Command],
}

pub static AREAS: &[Area] = &[
    Area { job: "Work in a directory that knows its remote", commands: linked::COMMANDS },
    Area { job: "Mirror, sync and publish a directory", commands: mirror::COMMANDS },
    Area { job: "Check a backup, and bring things back", commands: backup::COMMANDS },
    Area { job: "Get a replaced or deleted local file back", commands: trash::COMMANDS },
    Area { job: "Move one file up or down", commands: &[files::UPLOAD, files::DOWNLOAD, export::EXPORT] },
    Area {
        job: "Find, arrange and share",
        commands: &[
            files::LIST,
            search::SEARCH,
            items::INSPECT,
            files::CREATE_FOLDER,
            items::COPY,
            files::MOVE,
            items::UPDATE_TITLE,
            items::MEMBER_ADD,
            files::DELETE,
            jobs::PRUNE,
        ],
    },
    Area { job: "Read, edit and review documents", commands: documents::COMMANDS },
    Area { job: "Work with a wiki", commands: wiki::COMMANDS },
    Area { job: "Set up, and watch your jobs", commands: account::COMMANDS },
    Area { job: "Call any other endpoint", commands: &[files::API] },
    Area { job: "Install the help", commands: manual::COMMANDS },
];

pub fn commands() -> impl Iterator<Item = &'static Command> {
    AREAS.iter().flat_map(|area| area.commands)
}

/// The commands of a group such as `drive`, or all of them for an empty name.
pub fn below(group: &str) -> impl Iterator<Item = &'static Command> {
    commands().filter(move |command| command.is_below(group))
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn no_two_names_clash() {
        let mut names = BTreeSet::new();
        for command in commands() {
            assert!(names.insert(command.name) && below(command.name).next().is_none(), "{}", command.name);
            let mut spellings = BTreeSet::from(["-h".to_owned(), "--help".to_owned()]);
            for spelling in command.flags().flat_map(|flag| flag.spellings()) {
                assert!(spellings.insert(spelling.clone()), "{} has {spelling} twice", command.name);
            }
        }
    }

    #[test]
    fn everything_is_explained() {
        for command in commands() {
            assert!(command.summary.ends_with('.'), "{}", command.name);
            assert!(command.example.contains(&format!("larkferry {}", command.name)), "{}", command.name);
            for flag in command.flags() {
                assert!(flag.help.ends_with('.'), "{} {flag}", command.name);
            }
        }
    }
}
