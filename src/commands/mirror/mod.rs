//! `drive +status`, `+pull`, `+push` and `+sync`, which differ in a policy and in the shape of their report.

mod exports;
mod job;
mod pretty;
mod report;

use super::{Context, Handler};
use crate::auth::Scope;
use crate::auth::scopes::{CREATE_FOLDER, DELETE, DOWNLOAD, LIST, UPLOAD};
use crate::cli::table::mirror as flags;
use crate::cli::table::mirror::Id;
use crate::error::Result;
use crate::lark::Client;
use crate::mirror::{
    self, Action, IGNORE_FILE, IfExists, Item, Job, Mode, OnConflict, Outcome, Side, Source,
};
use crate::output::{DryRun, PlannedCall, Report};
use crate::state::State;

pub fn handler(id: Id) -> Handler {
    match id {
        Id::Status => Handler::Service(&[LIST], status),
        Id::Pull => Handler::Service(&[], pull),
        Id::Push => Handler::Service(&[LIST, UPLOAD, CREATE_FOLDER], push),
        Id::Sync => Handler::Service(&[LIST], sync),
    }
}

fn status(context: &Context, client: &Client) -> Result<Report> {
    let job = job::from_flags(context, Mode::Compare, None)?;
    if !job.policy.quick {
        client.account().require(&[DOWNLOAD])?;
    }
    run(
        context,
        client,
        &job,
        "List the folder, walk the directory, and compare the files that both have.",
        |_| {},
    )
}

fn pull(context: &Context, client: &Client) -> Result<Report> {
    // The scopes depend on the source, so they cannot be checked before the flags are.
    client.account().require(&job::pull_scopes(context.args))?;
    let if_exists = context.args.choice(&flags::PULL_IF_EXISTS)?.unwrap_or(IfExists::Overwrite);
    let job =
        job::from_flags(context, Mode::OneWay { to: Side::Local, if_exists }, Some(&flags::DELETE_LOCAL))?;
    client.account().require(&exports::scopes(&job.policy.exports))?;
    run(context, client, &job, "List the source, and download its files into the directory.", |_| {})
}

fn push(context: &Context, client: &Client) -> Result<Report> {
    let chosen = context.args.choice(&flags::PUSH_IF_EXISTS)?;
    let mode = Mode::OneWay { to: Side::Remote, if_exists: chosen.unwrap_or(IfExists::Skip) };
    let job = job::from_flags(context, mode, Some(&flags::DELETE_REMOTE))?;
    client.account().require(scopes_to_delete(&job))?;
    run(
        context,
        client,
        &job,
        "List the folder, create missing folders, and upload the directory's files.",
        |outcome| {
            if let (None, count @ 1..) = (chosen, outcome.skipped_but_different) {
                context.observer.warn(&format!(
                "skipped {count} file(s) that differ from Drive's; pass --if-exists overwrite or smart to send them, or skip to silence this"
            ));
            }
        },
    )
}

fn sync(context: &Context, client: &Client) -> Result<Report> {
    let on_conflict = context.args.choice(&flags::ON_CONFLICT)?.unwrap_or(OnConflict::KeepBoth);
    let job = job::from_flags(context, Mode::TwoWay(on_conflict), Some(&flags::DELETE))?;
    if !context.is_dry_run() {
        client.account().require(&[&[DOWNLOAD, UPLOAD, CREATE_FOLDER], scopes_to_delete(&job)].concat())?;
    }
    run(
        context,
        client,
        &job,
        "List the folder, walk the directory, and carry each side's changes to the other.",
        |outcome| {
            for item in outcome.items.iter().filter(|_| !job.preview) {
                if let Some(copy) = &item.new_path {
                    context.observer.warn(&format!(
                        "{:?} changed on both sides; the local version is kept as {copy:?}",
                        item.rel_path
                    ));
                }
            }
        },
    )
}

fn scopes_to_delete(job: &Job) -> &'static [Scope] {
    if job.policy.delete { &[DELETE] } else { &[] }
}

fn run(
    context: &Context,
    client: &Client,
    job: &Job,
    description: &str,
    warn: impl FnOnce(&Outcome),
) -> Result<Report> {
    let budget = context.args.number(&flags::MAX_CALLS, 0..=u64::MAX)?;
    if context.is_dry_run() {
        return dry_run(&job.source, description).report(Some(client.account()));
    }
    if let Some(budget) = budget {
        client.meter().limit_calls(budget);
    }
    let outcome = mirror::run(job, client, &State::new(context.env, context.observer), context.observer)?;
    warn(&outcome);
    let brings_rules = |item: &Item| {
        item.rel_path.as_str() == IGNORE_FILE && item.action == Action::Downloaded && !item.unchanged
    };
    if !job.preview && outcome.items.iter().any(brings_rules) {
        context.observer.warn(&format!("{IGNORE_FILE} came from Drive; its rules apply from the next run"));
    }
    report::of(job, outcome, context.observer)
}

fn dry_run(source: &Source, description: &str) -> DryRun {
    let (url, field, value) = match source {
        Source::Folder(token) => ("/open-apis/drive/v1/files".to_owned(), "folder_token", token.as_str()),
        Source::WikiPage(token) => {
            ("/open-apis/wiki/v2/spaces/get_node".to_owned(), "wiki_token", token.as_str())
        }
        Source::WikiLevel { space, .. } => {
            (format!("/open-apis/wiki/v2/spaces/{space}/nodes"), "wiki_space", space.as_str())
        }
    };
    DryRun::new(description, vec![PlannedCall::new("GET", url)]).with_field(field, value)
}
