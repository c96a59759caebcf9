//! From the flags of a mirror command to a job for the engine. No call is made, and nothing is changed.

use std::path::{Path, PathBuf};

use super::target::{self, RemoteAddress};
use super::{exports, filters, pages};
use crate::atomic::MARKER;
use crate::cli::table::account::MAX_LISTING_AGE;
use crate::cli::table::mirror as flags;
use crate::cli::table::pages::PAGES;
use crate::cli::table::{Id, linked};
use crate::cli::{Args, Flag};
use crate::commands::Context;
use crate::commands::shared::address::Address;
use crate::commands::shared::age::age;
use crate::commands::shared::keeping;
use crate::commands::shared::link_file::LinkFile;
use crate::error::{Error, Result};
use crate::exclude::{Excludes, Sources};
use crate::input::link::LinkKind;
use crate::input::{path, terminal};
use crate::lark::Token;
use crate::mirror::{Job, MaxDelete, PageOptions, Policy, Side, Source};
use crate::pool;
use crate::private::{LINK_FILE, OwnFiles};
use crate::trash::Trash;

/// The job's source may hold a placeholder until the target is resolved.
pub fn from_flags(
    context: &Context,
    policy: Policy,
    delete_flag: Option<&Flag>,
) -> Result<(Job, RemoteAddress)> {
    build(context, policy, delete_flag, &LinkFile::saved_excludes)
}

/// For the flags of a link that is not written yet.
pub fn check(context: &Context, policy: Policy) -> Result<()> {
    build(context, policy, None, &|_| Ok(Vec::new())).map(drop)
}

/// A slip in a token would merge two trees.
pub fn check_link(context: &Context, job: &Job) -> Result<()> {
    let Some(LinkFile { target, .. }) = LinkFile::read(&job.root)? else { return Ok(()) };
    let may_differ =
        job.allows_other_target || !context.args.command.flags().any(|it| it.is(&flags::OTHER_TARGET));
    let token = match &job.source {
        Source::Folder(token) | Source::WikiPage(token) | Source::WikiChildren(token) => Some(token.as_str()),
        source => source.token().map(Token::as_str).or(source.space()),
    };
    if may_differ || token == Some(target.token.as_str()) {
        return Ok(());
    }
    let message =
        format!("{LINK_FILE} links this directory to {}, not to the {}", target.url, job.source.key());
    Err(Error::invalid(flags::OTHER_TARGET, message)
        .with_hint(format!("check the token; if this is meant, add {}", flags::OTHER_TARGET)))
}

fn build(
    context: &Context,
    policy: Policy,
    delete_flag: Option<&Flag>,
    saved_excludes: &dyn Fn(&Path) -> Result<Vec<String>>,
) -> Result<(Job, RemoteAddress)> {
    let args = context.args;
    let asks =
        matches!(args.command.id, Id::Linked(_)) && terminal::is_attended() && !args.switch(&flags::YES);
    let local_dir = args.required(&flags::LOCAL_DIR)?;
    let has_pages = pages::are_wanted(args);
    let target = RemoteAddress::from_flags(args, has_pages)?;
    let source = target.foreseen()?;
    let root = path::existing_dir(context.env, flags::LOCAL_DIR, local_dir)?;
    let lists = args.all(&flags::EXPORT);
    let lists = if lists.is_empty() && source.is_wiki() && !has_pages { vec!["all"] } else { lists };
    let policy = Policy {
        delete: deletes(args, delete_flag, asks)?,
        goes_by_time: args.trimmed(&flags::PUSH_IF_EXISTS).is_some(),
        quick: args.switch(&flags::QUICK),
        prunes_dirs: args.switch(&flags::PRUNE_EMPTY_DIRS),
        on_duplicate: args.choice(&flags::ON_DUPLICATE)?.unwrap_or_default(),
        max_delete: max_delete(args)?,
        exports: exports::parse(&lists, has_pages)?,
        ..policy
    };
    check_fit(&policy, &target, has_pages, args.switch(&flags::PREVIEW))?;
    let backup_dir = args.text(&flags::BACKUP_DIR).map(|_| backup_dir(context, &root)).transpose()?;
    refuse_own_directory(context, &root)?;
    let trash = match &backup_dir {
        Some(dir) => Trash::backups(dir, &root),
        None => keeping::trash(context, &root),
    };
    let pages = pages::options(context, &root, args.choice(&flags::PULL_IF_EXISTS)?)?;
    let filters = filters::from_flags(context, &root)?;
    let mut sources = Sources { saved: saved_excludes(&root)?, backup_dir, ..Sources::default() };
    // A wiki's paths are titles, and a site's links go by names, so for those the whole tree must be seen.
    if pages.as_ref().is_none_or(|pages| !source.is_wiki() && pages.site.is_none()) {
        sources.filters.extend(filters::off_the_way(&filters));
    }
    let job = Job {
        threads: pool::affordable(args.number(&flags::JOBS, 1..=32)?.unwrap_or(4)),
        excludes: excludes(context, &root, pages.as_ref(), sources)?,
        pages,
        records: records_folder(args)?.as_ref().map(Address::stand_in),
        manifest: args.switch(&flags::MANIFEST),
        allows_other_target: args.switch(&flags::OTHER_TARGET),
        wants_everything: if policy.is_pull() { exports::name_all(&lists) } else { !policy.is_two_way() },
        budget: args.number(&flags::MAX_CALLS, 0..=u64::MAX)?,
        max_listing_age: age(args, &MAX_LISTING_AGE)?,
        believe_cache: !args.switch(&flags::NO_CACHE),
        preview: args.switch(&flags::PREVIEW),
        asks_to_delete: asks,
        is_target_missing: false,
        filters,
        root,
        source,
        policy,
        trash,
    };
    Ok((job, target))
}

/// A link may save the flag, but only a push uses it.
pub fn records_folder(args: &Args) -> Result<Option<Address>> {
    if matches!(args.command.id, Id::Linked(id) if id != linked::Id::Push) {
        return Ok(None);
    }
    args.text(&flags::RECORDS)
        .map(|_| Address::required(args, &flags::RECORDS, &[LinkKind::FOLDER]))
        .transpose()
}

/// Adds to `sources` what the flags exclude.
pub fn excludes(
    context: &Context,
    root: &Path,
    pages: Option<&PageOptions>,
    sources: Sources,
) -> Result<Excludes> {
    let typed = context.args.all(&flags::EXCLUDE).into_iter().map(str::to_owned).collect();
    let site = pages.and_then(|pages| pages.site.as_ref()).map(|site| site.unpublished(root));
    Excludes::load(context.env, root, Sources { typed, site, ..sources })
}

fn deletes(args: &Args, delete_flag: Option<&Flag>, asks: bool) -> Result<bool> {
    let Some(flag) = delete_flag.filter(|flag| args.switch(flag)) else { return Ok(false) };
    if !asks && !args.switch(&flags::YES) && !args.switch(&flags::PREVIEW) {
        return Err(Error::invalid(flags::YES, format!("{flag} requires --yes"))
            .with_hint("--preview shows what would be deleted; add --yes once that is right"));
    }
    args.refuse_contradicted(&target::FLAGS)?;
    args.refuse_contradicted(&[flags::LOCAL_DIR])?;
    Ok(true)
}

fn check_fit(policy: &Policy, target: &RemoteAddress, has_pages: bool, is_preview: bool) -> Result<()> {
    let (flag, problem, hint) = match target {
        RemoteAddress::EverySpace if has_pages || policy.writes(Side::Remote) => (
            flags::WIKI_SPACE,
            "all is only for +pull and +status, without --pages",
            "name one space by its id, which `larkferry wiki +space-list` shows",
        ),
        RemoteAddress::WikiPage(_) | RemoteAddress::WikiSpace(_)
            if policy.writes(Side::Remote) && !has_pages && !(policy.is_linked && is_preview) =>
        {
            (
                PAGES,
                "is needed to write to a wiki",
                "add --pages to publish Markdown files; `drive +restore` brings back a backup",
            )
        }
        _ if policy.prunes_dirs && !policy.delete && policy.is_pull() => {
            (flags::PRUNE_EMPTY_DIRS, "needs --delete-local", "add --delete-local --yes")
        }
        _ if policy.prunes_dirs && !policy.delete => {
            (flags::PRUNE_EMPTY_DIRS, "needs --delete-remote", "add --delete-remote --yes")
        }
        _ => return Ok(()),
    };
    Err(Error::invalid(&flag, format!("{flag} {problem}")).with_hint(hint))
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

fn refuse_own_directory(context: &Context, root: &Path) -> Result<()> {
    if !OwnFiles::locate(context.env).is_own(root) {
        return Ok(());
    }
    let message =
        format!("{} is also a directory for state, configuration, trash or backups", flags::LOCAL_DIR);
    Err(Error::invalid(flags::LOCAL_DIR, message).with_hint(format!(
        "point LARKFERRY_STATE_DIR and LARKFERRY_CONFIG_DIR somewhere else (a subdirectory will do), and remove \
         {MARKER} once no such file is left there"
    )))
}
