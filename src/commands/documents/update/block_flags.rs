//! The flags that go with `docs +update --command`.

use crate::cli::table::documents::text::{
    BLOCK_ID, COMMAND, CONTENT, DOC_FORMAT, END_BLOCK_ID, PATTERN, REVISION_ID, SRC_BLOCK_IDS, START_BLOCK_ID,
};
use crate::cli::{Args, Flag};
use crate::commands::Context;
use crate::commands::documents::content;
use crate::commands::documents::flags::given;
use crate::error::{Error, Result};
use crate::lark::documents::v2::{Command, DOCUMENT_END, DOCUMENT_START, LATEST_REVISION, Update};

const OPERANDS: &[Flag] = &[CONTENT, PATTERN, BLOCK_ID, START_BLOCK_ID, END_BLOCK_ID, SRC_BLOCK_IDS];

pub(super) fn update(context: &Context) -> Result<Update> {
    let args = context.args;
    let command: Command = args.choice(&COMMAND)?.ok_or_else(|| {
        Error::invalid(
            COMMAND,
            format!("{COMMAND} is required, one of: {}", COMMAND.takes.placeholder().replace('|', ", ")),
        )
        .with_hint("try: --command append --doc-format markdown --content @notes.md")
    })?;
    check_operands(args, command)?;

    let content = content(context, command)?;
    let format = match command {
        // A phrase with a mark in it is no proof of Markdown, and does no more harm than a warning can tell.
        Command::StrReplace => args.choice(&DOC_FORMAT)?.unwrap_or_default(),
        _ => content::format_of(args, &content)?,
    };
    let revision = args.number(&REVISION_ID, LATEST_REVISION..=i64::MAX)?.unwrap_or(LATEST_REVISION);
    let base = Update::new(command, format, &content);
    let id = |flag| args.trimmed(flag).map(str::to_owned);
    Ok(Update {
        revision_id: Some(revision).filter(|&revision| revision != 0),
        pattern: args.text(&PATTERN).unwrap_or_default().to_owned(),
        block_id: id(&BLOCK_ID).unwrap_or(base.block_id),
        start_block_id: id(&START_BLOCK_ID).unwrap_or_default(),
        end_block_id: id(&END_BLOCK_ID).unwrap_or_default(),
        src_block_ids: id(&SRC_BLOCK_IDS).unwrap_or_default(),
        ..base
    })
}

/// A command gets exactly its own flags. One too many is refused as well: `overwrite --block-id X` would
/// replace far more than its author meant.
fn check_operands(args: &Args, command: Command) -> Result<()> {
    let is_range = args.trimmed(&START_BLOCK_ID).or(args.trimmed(&END_BLOCK_ID)).is_some();
    let needed: &[Flag] = match command {
        Command::StrReplace => &[PATTERN, CONTENT],
        Command::Append | Command::Overwrite => &[CONTENT],
        Command::BlockReplace if is_range => &[START_BLOCK_ID, END_BLOCK_ID, CONTENT],
        Command::BlockDelete if is_range => &[START_BLOCK_ID, END_BLOCK_ID],
        Command::BlockInsertAfter | Command::BlockReplace => &[BLOCK_ID, CONTENT],
        Command::BlockDelete => &[BLOCK_ID],
        Command::BlockCopyInsertAfter | Command::BlockMoveAfter => &[BLOCK_ID, SRC_BLOCK_IDS],
    };
    let name = args.text(&COMMAND).unwrap_or_default();
    let refusal = |flag: &Flag, problem: &str| {
        let form: String =
            needed.iter().map(|flag| format!(" {flag} {}", flag.takes.placeholder())).collect();
        Err(Error::invalid(flag, format!("{COMMAND} {name} {problem} {flag}"))
            .with_hint(format!("the form is {COMMAND} {name}{form}")))
    };
    for flag in OPERANDS {
        let is_needed = needed.iter().any(|needed| needed.long == flag.long);
        if is_needed && !is_present(args, flag, command) {
            return refusal(flag, "requires");
        } else if !is_needed && given(args, flag).is_some() {
            return refusal(flag, if is_range { "with a range does not take" } else { "does not take" });
        }
    }
    if args.trimmed(&START_BLOCK_ID) == Some(DOCUMENT_END) {
        return refusal(&START_BLOCK_ID, "runs forward, so the document's end (-1) cannot be its");
    }
    if args.trimmed(&END_BLOCK_ID) == Some(DOCUMENT_START) {
        return refusal(&END_BLOCK_ID, "runs forward, so the document's start (0) cannot be its");
    }
    Ok(())
}

fn is_present(args: &Args, flag: &Flag, command: Command) -> bool {
    match command {
        // Here spaces are text like any other, and `--content ''` deletes the pattern.
        Command::StrReplace if flag.long == CONTENT.long => args.text(flag).is_some(),
        Command::StrReplace => given(args, flag).is_some(),
        _ => args.trimmed(flag).is_some(),
    }
}

fn content(context: &Context, command: Command) -> Result<String> {
    let typed = context.args.text(&CONTENT).unwrap_or_default();

    let content = content::read(context, &CONTENT)?;
    if content != typed && content.trim().is_empty() {
        let hint = match command {
            Command::StrReplace => "to delete the pattern, say so with --content ''",
            _ => "to remove blocks, use --command block_delete",
        };
        return Err(Error::invalid(CONTENT, format!("{CONTENT} {typed} holds no text")).with_hint(hint));
    }
    Ok(content)
}
