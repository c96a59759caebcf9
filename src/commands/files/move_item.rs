//! `drive +move`.

use serde::Serialize;
use serde_json::json;

use super::item::item;
use crate::cli::table::files::FOLDER_TOKEN;
use crate::commands::Context;
use crate::commands::shared::address::Address;
use crate::commands::shared::object::Object;
use crate::commands::shared::task::{self, Task};
use crate::commands::shared::{dry_run, planned};
use crate::error::Result;
use crate::input::link::Kind;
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
    let address = item(context.args)?;
    let folder = Address::of(context.args, &FOLDER_TOKEN, &[Kind::FOLDER])?;
    if context.is_dry_run() {
        let (mut calls, Object { token, node_type, .. }) = Object::planned(&address);
        calls.extend(
            folder
                .as_ref()
                .map_or(Some(planned("GET", "/drive/explorer/v2/root_folder/meta")), Address::look_up),
        );
        let body = json!({"type": node_type, "folder_token": folder.as_ref().map_or(Token::new("<root>"), Address::stand_in)});
        calls.push(planned("POST", &format!("/drive/v1/files/{}/move", token.segment())).with_body(body));
        return dry_run(client, "Move the item.", calls);
    }
    let Object { token, node_type, .. } = Object::at(&address, client)?;
    let folder = folder.map_or_else(|| client.root_folder(), |folder| folder.token(client))?;
    let has_arrived = || client.holds(&folder, &token).unwrap_or(false);
    let task = Task::wait(context, client, client.move_to(&token, node_type, &folder)?, has_arrived);
    let task = task.as_ref();
    let data = Data { file_token: &token, folder_token: &folder, node_type, task };
    task::report(&data, task, "moved", format!("{token} to {folder}"))
}
