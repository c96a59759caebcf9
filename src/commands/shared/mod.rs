//! What the commands of several areas have in common.

pub mod address;
pub mod creation;
pub mod descent;
pub mod object;
pub mod saving;
pub mod style;
pub mod task;

use super::Context;
use crate::error::Result;
use crate::input::link::Kind;
use crate::lark::{Client, Token};
use crate::observer::Progress;
use crate::output::{DryRun, PlannedCall, Report};
use crate::state::State;
use crate::transfer::Transfers;

/// Runs one transfer, shown on the progress line as `stage`.
pub(super) fn transfer<T>(
    context: &Context,
    client: &Client,
    stage: &'static str,
    work: impl FnOnce(Transfers) -> Result<T>,
) -> Result<T> {
    let state = State::new(context.env, context.observer);
    context.observer.progress(Progress::Stage { name: stage, files: 1 });
    work(Transfers { client, observer: context.observer, state: &state })
}

/// A link for where the service gave none. The brand's own site sends a browser on to the tenant's.
pub fn url_of(client: &Client, kind: Kind, token: &Token) -> Option<String> {
    let site = client.account().hosts().open.replacen("://open.", "://www.", 1);
    Some(site + &kind.path_to(token)?)
}

/// `path` lies below `/open-apis`.
pub fn planned(method: &str, path: &str) -> PlannedCall {
    PlannedCall::new(method, format!("/open-apis{path}"))
}

pub fn dry_run(
    client: &Client,
    description: &str,
    calls: impl IntoIterator<Item = PlannedCall>,
) -> Result<Report> {
    DryRun::new(description, calls.into_iter().collect()).report(Some(client.account()))
}
