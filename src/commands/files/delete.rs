//! `drive +delete`.

use serde::Serialize;
use serde_json::json;

use super::item::item;
use crate::cli::table::files::{FILE_TOKEN, YES};
use crate::commands::Context;
use crate::commands::shared::object::Object;
use crate::commands::shared::task::{self, Task};
use crate::commands::shared::{dry_run, planned};
use crate::error::{Error, Kind, Result, Risk};
use crate::lark::{Client, NodeType, Token};
use crate::output::Report;

#[derive(Serialize)]
struct Data<'a> {
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    deleted: bool,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    already_deleted: bool,
    file_token: &'a Token,
    #[serde(rename = "type")]
    node_type: NodeType,
    #[serde(flatten)]
    task: Option<&'a Task>,
}

pub(super) fn run(context: &Context, client: &Client) -> Result<Report> {
    context.args.refuse_contradicted(&[FILE_TOKEN])?;
    let address = item(context.args)?;
    if context.is_dry_run() {
        let (look_ups, Object { token, node_type, .. }) = Object::planned(&address);
        let call = planned("DELETE", &format!("/drive/v1/files/{}", token.segment()))
            .with_params(json!({"type": node_type}));
        return dry_run(client, "Send the item to the trash.", look_ups.into_iter().chain([call]));
    } else if !context.args.switch(&YES) {
        return Err(unconfirmed(context.args.command.name));
    }
    let Object { token, node_type, .. } = Object::at(&address, client)?;
    let completion = client.delete(&token, node_type)?;
    let already_deleted = completion.is_none();
    let task = completion.and_then(|completion| {
        Task::wait(context, client, completion, || client.is_gone(&token, node_type).unwrap_or(false))
    });
    let task = task.as_ref();
    let data = Data { deleted: task::is_done(task), already_deleted, file_token: &token, node_type, task };
    task::report(&data, task, "deleted", token.to_string())
}

fn unconfirmed(action: &str) -> Error {
    let mut error = Error::new(Kind::ConfirmationRequired, format!("{action} requires confirmation"))
        .with_hint(format!("add {YES} to confirm"));
    error.facts.risk = Some(Risk { level: "high-risk-write", action: action.to_owned() });
    error
}
