//! From the flags of a mirror command to a job for the engine. No call is made, and nothing is changed.

use std::path::{Path, PathBuf};

use super::exports;
use crate::auth::{Scope, scopes};
use crate::cli::table::mirror as flags;
use crate::cli::{Args, Flag};
use crate::commands::Context;
use crate::error::{Error, Kind, Result};
use crate::input::{link, path};
use crate::lark::Token;
use crate::mirror::{Excludes, Job, MaxDelete, Mode, Policy, Source};

const SOURCES: [Flag; 3] = [flags::FOLDER_TOKEN, flags::WIKI_TOKEN, flags::WIKI_SPACE];

pub fn from_flags(context: &Context, mode: Mode, delete_flag: Option<&Flag>) -> Result<Job> {
    let args = context.args;
    let local_dir = args.required(&flags::LOCAL_DIR)?;
    let source = source(args)?;
    let root = path::existing_dir(context.env, flags::LOCAL_DIR, local_dir)?;
    let delete = delete_flag.filter(|flag| args.switch(flag));
    if let Some(flag) = delete.filter(|_| !args.switch(&flags::YES) && !args.switch(&flags::PREVIEW)) {
        return Err(Error::invalid(flags::YES, format!("{flag} requires --yes"))
            .with_hint("--preview shows what would be deleted; add --yes once that is right"));
    }
    let default_exports = source.folder().is_none().then_some("all");
    let policy = Policy {
        delete: delete.is_some(),
        quick: args.switch(&flags::QUICK),
        on_duplicate: args.choice(&flags::ON_DUPLICATE)?.unwrap_or_default(),
        max_delete: max_delete(args)?,
        exports: args
            .text(&flags::EXPORT)
            .or(default_exports)
            .map(exports::parse)
            .transpose()?
            .unwrap_or_default(),
        ..Policy::new(mode)
    };
    let backup_dir = args.text(&flags::BACKUP_DIR).map(|_| backup_dir(context, &root)).transpose()?;
    let patterns: Vec<String> = args.all(&flags::EXCLUDE).into_iter().map(str::to_owned).collect();
    Ok(Job {
        threads: args.number(&flags::JOBS, 1..=32)?.unwrap_or(4),
        excludes: Excludes::load(&root, &patterns, &private_dirs(context, &root, backup_dir.clone())?)?,
        believe_cache: !args.switch(&flags::NO_CACHE),
        preview: args.switch(&flags::PREVIEW),
        root,
        source,
        policy,
        backup_dir,
    })
}

pub fn pull_scopes(args: &Args) -> Vec<Scope> {
    match (args.text(&flags::WIKI_TOKEN), args.text(&flags::WIKI_SPACE)) {
        (Some(_), _) => vec![scopes::WIKI_NODE, scopes::WIKI_CHILDREN, scopes::DOWNLOAD],
        (None, Some(_)) => vec![scopes::WIKI_CHILDREN, scopes::DOWNLOAD],
        (None, None) => vec![scopes::LIST, scopes::DOWNLOAD],
    }
}

fn source(args: &Args) -> Result<Source> {
    let hint = "give one of --folder-token, --wiki-token and --wiki-space";
    let token = |flag: &Flag, marker| link::token_or_link(flag, args.required(flag)?, marker);
    match SOURCES.each_ref().map(|flag| args.text(flag).map(|_| flag)) {
        [Some(flag), None, None] => Ok(Source::Folder(Token::new(token(flag, "/folder/")?))),
        [None, Some(flag), None] => Ok(Source::WikiPage(Token::new(token(flag, "/wiki/")?))),
        [None, None, Some(flag)] => {
            let marker =
                if args.required(flag)?.contains("/settings/") { "/wiki/settings/" } else { "/wiki/space/" };
            Ok(Source::WikiLevel { space: token(flag, marker)?.to_owned(), parent: None })
        }
        [None, None, None] => {
            Err(Error::new(Kind::InvalidArgument, r#"required flag(s) "folder-token" not set"#)
                .with_hint(hint))
        }
        _ => Err(Error::invalid(flags::WIKI_TOKEN, "the sources are mutually exclusive").with_hint(hint)),
    }
}

fn max_delete(args: &Args) -> Result<MaxDelete> {
    let flag = flags::MAX_DELETE;
    match args.text(&flag).map(str::trim) {
        None => Ok(MaxDelete::Guarded),
        Some("unlimited") => Ok(MaxDelete::AtMost(usize::MAX)),
        Some(text) => text.parse().map(MaxDelete::AtMost).map_err(|_| {
            Error::invalid(
                &flag,
                format!("invalid value {text:?} for {flag}, allowed: a number of files, or unlimited"),
            )
        }),
    }
}

fn backup_dir(context: &Context, root: &Path) -> Result<PathBuf> {
    let flag = flags::BACKUP_DIR;
    let dir = path::resolve(context.env, &flag, context.args.required(&flag)?)?;
    let problem = match dir.metadata() {
        _ if dir == root => "must not be --local-dir itself",
        Ok(metadata) if !metadata.is_dir() => "is not a directory",
        _ => return Ok(dir),
    };
    Err(Error::invalid(&flag, format!("{flag} {problem}"))
        .with_hint("name a directory of its own; it is made when it is needed"))
}

/// Directories that hold secrets, state or backups, and are never mirrored.
fn private_dirs(context: &Context, root: &Path, backup_dir: Option<PathBuf>) -> Result<Vec<PathBuf>> {
    let env = context.env;
    let ours = [env.state_dir(), env.config_dir(), env.lark_cli_dir()].into_iter().flatten();
    let dirs: Vec<PathBuf> =
        ours.map(|dir| path::resolve_links(&dir).unwrap_or(dir)).chain(backup_dir).collect();
    if dirs.iter().any(|dir| dir == root) {
        let message = format!("{} is also the directory for state or configuration", flags::LOCAL_DIR);
        return Err(Error::invalid(flags::LOCAL_DIR, message).with_hint(
            "point LARKFERRY_STATE_DIR and LARKFERRY_CONFIG_DIR somewhere else; a subdirectory will do",
        ));
    }
    Ok(dirs)
}
