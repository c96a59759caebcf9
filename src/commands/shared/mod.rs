//! What the commands of several areas have in common.

pub mod address;
pub mod age;
pub mod creation;
pub mod descent;
pub mod keeping;
pub mod link_file;
pub mod object;
pub mod saving;
pub mod size;
pub mod style;
pub mod task;

use super::Context;
use crate::error::Result;
use crate::input::link::{self, LinkKind};
use crate::lark::{Call, Client, Token};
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

/// A link for where the service gave none.
pub fn url_of(client: &Client, kind: LinkKind, token: &Token) -> Option<String> {
    let site = link::site(client.account().app().brand);
    Some(format!("{site}{}", kind.path_to(token)?))
}

/// The report of a dry run: the very calls that a real one would send.
pub fn plan<'a>(
    client: &Client,
    description: &str,
    calls: impl IntoIterator<Item = Call<'a>>,
) -> Result<Report> {
    let calls = calls.into_iter().map(|call| PlannedCall::of(client, &call)).collect();
    DryRun::new(description, calls).report(Some(client.account()))
}
