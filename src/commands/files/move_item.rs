//! `drive +move`.

use serde::Serialize;

use super::item;
use crate::cli::table::files::FOLDER_TOKEN;
use crate::commands::Context;
use crate::commands::shared::address::Address;
use crate::commands::shared::object::Object;
use crate::commands::shared::plan;
use crate::commands::shared::task::{self, Task};
use crate::error::Result;
use crate::input::link::LinkKind;
use crate::lark::{Client, NodeType, Token, tree};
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
    let address = item::address(context.args)?;
    let folder = Address::of(context.args, &FOLDER_TOKEN, &[LinkKind::FOLDER])?;
    if context.is_dry_run() {
        let (mut calls, item) = Object::foreseen(&address);
        calls.extend(folder.as_ref().map_or_else(|| vec![tree::root_call()], Address::look_ups));
        let folder = folder.map_or_else(|| Token::new("<root>"), |folder| folder.stand_in());
        calls.push(tree::move_call(&item.token, item.node_type, &folder));
        return plan(client, "Move the item.", calls);
    }
    let Object { token, node_type, .. } = Object::at(&address, client)?;
    let folder = folder.map_or_else(|| client.root_folder(), |folder| folder.token(client))?;
    let has_arrived = || client.holds(&folder, &token).unwrap_or(false);
    let task = Task::wait(context, client, client.move_to(&token, node_type, &folder)?, has_arrived);
    let task = task.as_ref();
    let data = Data { file_token: &token, folder_token: &folder, node_type, task };
    task::report(&data, task, "moved", format!("{token} to {folder}"))
}
