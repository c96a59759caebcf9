//! `drive +status`, `+pull`, `+push` and `+sync`, which differ in a policy and in the shape of their report.

mod check;
mod exports;
mod filters;
mod job;
pub mod linked;
mod pages;
mod parents;
pub mod pretty;
mod report;
mod summary;
mod target;
mod warnings;

use super::account::journal::{self, JobRun};
use super::shared::keeping;
use super::{Context, Handler};
use crate::auth::Scope;
use crate::auth::scopes::{CREATE_FOLDER, DELETE, DOWNLOAD, LIST, UPLOAD};
use crate::cli::Flag;
use crate::cli::table::jobs::PARENTS;
use crate::cli::table::mirror::{self as flags, Id};
use crate::error::{Error, Result};
use crate::lark::Client;
use crate::mirror::{self, IfExists, Job, Mode, OnConflict, Policy, RunOutcome, Side};
use crate::output::{DryRun, PlannedCall, Report};
use crate::state::State;
use target::RemoteAddress;

/// The scopes depend on the target, so each command checks its own.
pub fn handler(id: Id) -> Handler {
    match id {
        Id::Status => Handler::Service(&[], status),
        Id::Pull => Handler::Service(&[], pull),
        Id::Push => Handler::Service(&[], push),
        Id::Sync => Handler::Service(&[], sync),
        Id::Check => Handler::Local(check::run),
    }
}

pub(super) fn status(context: &Context, client: &Client) -> Result<Report> {
    require(context, client, &[])?;
    let (job, target) = job::from_flags(context, Policy::new(Mode::Compare), None)?;
    if !job.policy.quick {
        client.account().require(&[DOWNLOAD])?;
    }
    run(
        context,
        client,
        job,
        &target,
        "List the folder, walk the directory, and compare the files that both have.",
    )
}

fn pull(context: &Context, client: &Client) -> Result<Report> {
    require(context, client, &[DOWNLOAD])?;
    let (job, target) = one_way(context, Side::Local, IfExists::Overwrite, &flags::DELETE_LOCAL)?;
    client.account().require(&exports::scopes(&job.policy.exports))?;
    run(context, client, job, &target, "List the source, and download its files into the directory.")
}

fn push(context: &Context, client: &Client) -> Result<Report> {
    require(context, client, scopes_to_add(context))?;
    let (job, target) = one_way(context, Side::Remote, IfExists::Smart, &flags::DELETE_REMOTE)?;
    client.account().require(scopes_to_delete(&job))?;
    run(
        context,
        client,
        job,
        &target,
        "List the folder, create missing folders, and upload the directory's files.",
    )
}

fn sync(context: &Context, client: &Client) -> Result<Report> {
    require(context, client, &[])?;
    let on_conflict = context.args.choice(&flags::ON_CONFLICT)?.unwrap_or(OnConflict::KeepBoth);
    let (job, target) =
        job::from_flags(context, Policy::new(Mode::TwoWay(on_conflict)), Some(&flags::DELETE))?;
    if !context.is_dry_run() {
        client.account().require(&[&[DOWNLOAD], scopes_to_add(context), scopes_to_delete(&job)].concat())?;
    }
    run(
        context,
        client,
        job,
        &target,
        "List the folder, walk the directory, and carry each side's changes to the other.",
    )
}

fn one_way(
    context: &Context,
    to: Side,
    default: IfExists,
    delete_flag: &Flag,
) -> Result<(Job, RemoteAddress)> {
    let if_exists = context.args.choice(&flags::PULL_IF_EXISTS)?.unwrap_or(default);
    job::from_flags(context, Policy::new(Mode::OneWay { to, if_exists }), Some(delete_flag))
}

/// Checks the scopes that list the target, and `more`.
fn require(context: &Context, client: &Client, more: &[Scope]) -> Result<()> {
    client.account().require(&[&target::listing_scopes(context.args), more].concat())
}

/// A wiki has no folders, and its pages may need no upload at all.
fn scopes_to_add(context: &Context) -> &'static [Scope] {
    let is_wiki = [flags::WIKI_TOKEN, flags::WIKI_SPACE].iter().any(|flag| context.args.text(flag).is_some());
    if is_wiki { &[] } else { &[UPLOAD, CREATE_FOLDER] }
}

fn scopes_to_delete(job: &Job) -> &'static [Scope] {
    if job.policy.delete && !job.source.is_wiki() { &[DELETE] } else { &[] }
}

fn run(
    context: &Context,
    client: &Client,
    job: Job,
    target: &RemoteAddress,
    description: &str,
) -> Result<Report> {
    if context.is_dry_run() {
        let (calls, field, value) = target.first_calls();
        let calls = calls.iter().map(|call| PlannedCall::of(client, call)).collect();
        return DryRun::new(description, calls).with_field(field, value).report(Some(client.account()));
    }
    finish(context, client, job, target)?.report()
}

/// A run that got as far as a report.
pub struct Finished {
    job: Job,
    pub outcome: RunOutcome,
    pub failure: Option<Error>,
    /// The link of a push's target.
    url: Option<String>,
}

impl Finished {
    fn report(self) -> Result<Report> {
        report::of(&self.job, self.outcome, self.failure, self.url)
    }
}

fn finish(context: &Context, client: &Client, job: Job, target: &RemoteAddress) -> Result<Finished> {
    client.account().require(&pages::scopes(&job))?;
    if job.records.is_some() {
        client.account().require(if job.writes() { &[LIST, DOWNLOAD, UPLOAD] } else { &[LIST, DOWNLOAD] })?;
    }
    let state = State::new(context.env, context.observer);
    job.budget.into_iter().for_each(|budget| client.meter().limit_calls(budget));
    journal::limit_month(context, &state)?;
    let budget = client.meter().calls_left();
    let records = job::records_folder(context.args)?.map(|folder| folder.token(client)).transpose()?;
    let job = Job { records, budget, ..job };
    let job = match context.args.switch(&PARENTS) {
        true => parents::make(context, client, &state, job, target)?,
        false => {
            Job { source: target.resolve(client).map_err(|error| parents::suggest(context, error))?, ..job }
        }
    };
    job::check_link(context, &job)?;

    let entry = job.writes().then(|| JobRun::begin(context, &state, &job.root, job.source.key()));
    let outcome = mirror::run(&job, client, &state, context.observer);
    let wants_exit_code = job.policy.mode == Mode::Compare && context.args.switch(&flags::EXIT_CODE);
    let failure = outcome
        .as_ref()
        .map_or_else(|error| Some(error.clone()), |it| report::failure(&job, it, wants_exit_code));
    if let Some(entry) = entry {
        entry.end(context, &state, failure.as_ref());
    }

    if job.writes() {
        keeping::close(context, &job.trash, &job.root);
    }
    let mut outcome = outcome?;
    outcome.note_copies(&job);
    warnings::give(context.observer, &job, &outcome);
    let is_push = matches!(job.policy.mode, Mode::OneWay { to: Side::Remote, .. });
    let url = if is_push && !job.is_target_missing { target::url_of(client, &job.source) } else { None };
    Ok(Finished { job, outcome, failure, url })
}
