//! The trash, and the files that never travel, as a command meets them.

use std::fs::Metadata;
use std::path::{Path, PathBuf};

use crate::auth::shell_word;
use crate::cli::Flag;
use crate::cli::table::common::DIRECTORY;
use crate::cli::table::trash::NO_TRASH;
use crate::commands::Context;
use crate::error::{Error, Result};
use crate::input::{path, text};
use crate::private::OwnFiles;
use crate::trash::{DAYS_KEPT, Trash};

/// For a command that replaces or deletes files below `root`.
pub fn trash(context: &Context, root: &Path) -> Trash {
    if context.args.switch(&NO_TRASH) { Trash::off() } else { Trash::usual(context.env, root) }
}

/// Ends a run's use of the trash. If it has put anything there, one warning gives the command that brings it back.
pub fn close(context: &Context, trash: &Trash, root: &Path) {
    trash.tidy();
    let Some((originals, run)) = trash.kept() else { return };
    let shown = |path: &Path| match path.strip_prefix(context.env.cwd()).unwrap_or(path).display().to_string()
    {
        path if path.is_empty() => ".".to_owned(),
        path if path.starts_with(['-', '~']) => format!("./{path}"),
        path => path,
    };
    let directory =
        context.args.text(&DIRECTORY).map(|dir| format!(" -C {}", shell_word(dir))).unwrap_or_default();
    let restore = |path: &Path| format!("larkferry{directory} trash restore {}", shell_word(&shown(path)));
    context.observer.warn(&match &originals[..] {
        [one] => format!(
            "your version of {:?} is in the trash for {DAYS_KEPT} days; `{}` brings it back",
            shown(one),
            restore(one)
        ),
        many => format!(
            "your versions of {} files are in the trash for {DAYS_KEPT} days; `{} --run {run}` brings them back",
            many.len(),
            restore(root)
        ),
    });
}

/// The one file that a flag names for sending. It may have a private name, since the user has typed that name.
pub fn file_to_send(context: &Context, flag: &Flag, typed: &str) -> Result<(PathBuf, Metadata)> {
    let (location, metadata) = path::regular_file(context.env, flag, typed)?;
    refuse_own(context, flag, typed, &location)?;
    Ok((location, metadata))
}

/// What was typed for a flag whose text is sent, and may be `@FILE`.
pub fn text_to_send<'a>(context: &Context<'a>, flag: &Flag) -> Result<&'a str> {
    let typed = context.args.text(flag).unwrap_or_default();
    if let Some(file) = text::file_of(typed.trim())
        && let Ok(location) = path::resolve_links(&path::resolve(context.env, flag, file)?)
    {
        refuse_own(context, flag, typed, &location)?;
    }
    Ok(typed)
}

fn refuse_own(context: &Context, flag: &Flag, typed: &str, location: &Path) -> Result<()> {
    if OwnFiles::locate(context.env).covers(location, context.env.cwd()) {
        return Err(Error::invalid(
            flag,
            format!("{flag} {typed:?} is one of larkferry's own files, which are never sent"),
        )
        .with_hint("if you do mean to share it, send a copy from another directory"));
    }
    Ok(())
}
