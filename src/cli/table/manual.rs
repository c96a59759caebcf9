//! `completion` and `man`.

use crate::cli::{Command, Operand};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Id {
    Completion,
    Man,
}

pub const COMMANDS: &[Command] = &[COMPLETION, MAN];

pub const COMPLETION: Command = Command {
    id: super::Id::Manual(Id::Completion),
    name: "completion",
    summary: "Print the completion script for a shell.",
    example: "larkferry completion bash > ~/.local/share/bash-completion/completions/larkferry",
    about: "SHELL is bash, zsh or fish. For zsh, save the script as _larkferry in a directory of $fpath. For \
        fish, save it as ~/.config/fish/completions/larkferry.fish.",
    operands: &[SHELL],
    required: &[],
    optional: &[],
};

pub const MAN: Command = Command {
    id: super::Id::Manual(Id::Man),
    name: "man",
    summary: "Print the manual page, in the roff format that man reads.",
    example: "larkferry man | man -l -",
    about: "Once it is saved as ~/.local/share/man/man1/larkferry.1, `man larkferry` finds it.",
    operands: &[],
    required: &[],
    optional: &[],
};

pub const SHELL: Operand =
    Operand { name: "SHELL", suggestions: &["bash", "zsh", "fish"], is_optional: false };
