//! `drive +move`.

use serde::Serialize;
use serde_json::json;

use super::task::{self, Task};
use super::{dry_run, planned, subject};
use crate::commands::Context;
use crate::error::Result;
use crate::lark::{Client, NodeType, Token};
use crate::output::Report;

#[derive(Serialize)]
struct Data<'a> {
    file_token: &'a Token,
    folder_token: &'a Token,
    #[serde(rename = "type")]
    node_type: NodeType,
    #[serde(flatten)]
    task: Option<&'a Task>,
}

pub(super) fn run(context: &Context, client: &Client) -> Result<Report> {
    let (token, node_type) = subject::item(context.args)?;
    let folder = subject::folder(context.args)?;
    if context.is_dry_run() {
        let look_up = folder.is_none().then(|| planned("GET", "/drive/explorer/v2/root_folder/meta"));
        let body =
            json!({"type": node_type, "folder_token": folder.as_ref().map_or("<root>", Token::as_str)});
        let call = planned("POST", &format!("/drive/v1/files/{}/move", token.segment())).with_body(body);
        return dry_run(client, "Move the item.", look_up.into_iter().chain([call]));
    }
    let folder = folder.map_or_else(|| client.root_folder(), Ok)?;
    let has_arrived = || client.holds(&folder, &token).unwrap_or(false);
    let task = Task::wait(context, client, client.move_to(&token, node_type, &folder)?, has_arrived);
    let task = task.as_ref();
    let data = Data { file_token: &token, folder_token: &folder, node_type, task };
    task::report(&data, task, "moved", format!("{token} to {folder}"))
}
