//! Commands for one file or folder, and the generic `api`.

mod api;
mod api_path;
mod create_folder;
mod creation;
mod delete;
mod download;
mod list;
mod move_item;
pub(super) mod saving;
pub(super) mod subject;
pub(super) mod task;
mod upload;

use super::{Context, Handler};
use crate::auth::scopes;
use crate::cli::table::files::Id;
use crate::error::Result;
use crate::lark::Client;
use crate::observer::Progress;
use crate::output::{DryRun, PlannedCall, Report};
use crate::state::State;
use crate::transfer::Transfers;

pub fn handler(id: Id) -> Handler {
    match id {
        Id::Upload => Handler::Service(&[scopes::UPLOAD], upload::run),
        Id::Download => Handler::Service(&[scopes::DOWNLOAD], download::run),
        Id::Export => super::export::EXPORT,
        Id::CreateFolder => Handler::Service(&[scopes::CREATE_FOLDER], create_folder::run),
        Id::Move => Handler::Service(&[scopes::MOVE], move_item::run),
        Id::Delete => Handler::Service(&[scopes::DELETE], delete::run),
        Id::ListFiles => Handler::Service(&[scopes::LIST], list::run),
        Id::Api => Handler::Service(&[], api::run),
    }
}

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

/// `path` lies below `/open-apis`.
pub(super) fn planned(method: &str, path: &str) -> PlannedCall {
    PlannedCall::new(method, format!("/open-apis{path}"))
}

pub(super) fn dry_run(
    client: &Client,
    description: &str,
    calls: impl IntoIterator<Item = PlannedCall>,
) -> Result<Report> {
    DryRun::new(description, calls.into_iter().collect()).report(Some(client.account()))
}
