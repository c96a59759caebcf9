//! The runs of a linked directory. Its `pull` and `push` are the two halves of its `sync`.

use super::{Finished, exports, finish, job, require, scopes_to_add, scopes_to_delete};
use crate::auth::scopes::DOWNLOAD;
use crate::cli::table::mirror as flags;
use crate::commands::Context;
use crate::error::{Error, Result};
use crate::lark::Client;
use crate::mirror::{IfExists, Mode, OnConflict, Policy, Side};
use crate::output::Report;

pub fn is_backup(context: &Context) -> bool {
    context.args.switch(&flags::MANIFEST)
}

pub fn pull(context: &Context, client: &Client) -> Result<Report> {
    if is_backup(context) {
        return super::pull(context, client);
    }
    run(context, client, Some(Side::Local))?.report()
}

pub fn push(context: &Context, client: &Client) -> Result<Report> {
    run(context, client, Some(Side::Remote))?.report()
}

pub fn sync(context: &Context, client: &Client) -> Result<Report> {
    run(context, client, None)?.report()
}

/// A sync, or with `only` the half of it that changes that side.
pub fn run(context: &Context, client: &Client, only: Option<Side>) -> Result<Finished> {
    if is_backup(context) {
        let message = format!("this directory is a backup, so it has no {}", context.args.command.name);
        return Err(Error::invalid(flags::MANIFEST, message).with_hint(
            "`larkferry pull` keeps it current, `larkferry status` compares it with Drive, and `larkferry restore` \
             brings back what Drive lacks",
        ));
    }
    require(context, client, &[DOWNLOAD])?;
    let (job, target) = job::from_flags(context, policy(context, only)?, Some(&flags::DELETE))?;
    if job.writes_to(Side::Remote) {
        client.account().require(&[scopes_to_add(context), scopes_to_delete(&job)].concat())?;
    }
    if job.writes_to(Side::Local) {
        client.account().require(&exports::scopes(&job.policy.exports))?;
    }
    finish(context, client, job, &target)
}

/// Fails as a pull would on these flags, and makes no call.
pub fn check_flags(context: &Context) -> Result<()> {
    let pull = Policy::new(Mode::OneWay { to: Side::Local, if_exists: IfExists::Overwrite });
    if !is_backup(context) && context.args.text(&flags::ON_DUPLICATE).is_some() {
        return Err(Error::invalid(
            flags::ON_DUPLICATE,
            format!("{} is only for a backup", flags::ON_DUPLICATE),
        )
        .with_hint(format!("add {}, or drop the flag", flags::MANIFEST)));
    }
    job::check(context, pull)
}

fn policy(context: &Context, only: Option<Side>) -> Result<Policy> {
    let on_conflict = context.args.choice(&flags::ON_CONFLICT)?.unwrap_or(OnConflict::KeepBoth);
    Ok(Policy { only, is_linked: true, ..Policy::new(Mode::TwoWay(on_conflict)) })
}
