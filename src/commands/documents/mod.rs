//! `drive +add-comment`, `docs +fetch` and `docs +update`.

mod add_comment;
mod block_flags;
mod comment_report;
mod fetch;
mod link;
mod preview;
mod request;
mod update;

use serde::Deserialize;
use serde_json::json;

use super::Handler;
use crate::auth::scopes;
use crate::cli::table::documents::API_VERSION;
use crate::cli::table::documents::Id;
use crate::cli::{Args, Flag};
use crate::docs::Refusal;
use crate::error::{Error, Result};
use crate::lark::Client;
use crate::lark::documents::mcp::ToolCall;
use crate::output::PlannedCall;

pub fn handler(id: Id) -> Handler {
    match id {
        Id::AddComment => {
            Handler::Service(&[scopes::COMMENT_CREATE, scopes::COMMENT_WRITE], add_comment::run)
        }
        Id::Fetch => Handler::Service(&[scopes::DOCX_READ], fetch::run),
        Id::Update => Handler::Service(&[scopes::DOCX_READ], update::run),
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Route {
    V1,
    V2,
}

/// The route that the typed flags belong to, if they belong to one. Flags of both are refused.
fn route_of_flags(args: &Args, v1: &[Flag], v2: &[Flag]) -> Result<Option<Route>> {
    let first = |flags: &[Flag]| flags.iter().find(|flag| given(args, flag).is_some()).map(Flag::to_string);
    let asks_for_v1 = args.choice(&API_VERSION)? == Some(Route::V1);
    match (first(v1).or_else(|| asks_for_v1.then(|| format!("{API_VERSION} v1"))), first(v2)) {
        (Some(old), Some(new)) => Err(mixed_routes(&old, &new)),
        (Some(_), None) => Ok(Some(Route::V1)),
        (None, Some(_)) => Ok(Some(Route::V2)),
        (None, None) => Ok(None),
    }
}

fn mixed_routes(v1_flag: &str, v2_flag: &str) -> Error {
    Error::invalid(
        v2_flag,
        format!("{v1_flag} belongs to the v1 route and {v2_flag} to v2; they cannot be mixed"),
    )
    .with_hint("--help marks each flag with its route")
}

/// A flag's value as typed, spaces included, unless it is empty.
fn given<'a>(args: &'a Args, flag: &Flag) -> Option<&'a str> {
    args.text(flag).filter(|value| !value.is_empty())
}

fn refuse(fault: impl Refusal) -> Error {
    Error::invalid(fault.flag(), fault.to_string()).with_hint(fault.hint())
}

fn planned_tool(client: &Client, tool: &ToolCall) -> PlannedCall {
    PlannedCall::new("POST", format!("{}/mcp", client.account().hosts().mcp)).with_body(tool.body())
}

fn planned_rest(method: &str, path: &str, body: &impl serde::Serialize) -> PlannedCall {
    PlannedCall::new(method, format!("/open-apis{path}")).with_body(json!(body))
}
