//! `drive +delete`.

use serde::Serialize;

use super::item;
use crate::cli::table::files::FILE_TOKEN;
use crate::commands::Context;
use crate::commands::shared::object::Object;
use crate::commands::shared::plan;
use crate::commands::shared::task::{self, Task};
use crate::error::Result;
use crate::lark::{Client, NodeType, Token, tree};
use crate::mirror::remote::absence::{self, Question};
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
    let address = item::address(context.args)?;
    if context.is_dry_run() {
        let (mut calls, item) = Object::foreseen(&address);
        calls.push(tree::delete_call(&item.token, item.node_type));
        return plan(client, "Send the item to the trash.", calls);
    }
    item::check_confirmed(context.args)?;
    let Object { token, node_type, .. } = Object::at(&address, client)?;
    let completion = client.delete(&token, node_type)?;
    let already_deleted = completion.is_none();
    let task = completion.and_then(|completion| {
        Task::wait(context, client, completion, || {
            absence::is_gone(client, &Question::about(&token, node_type)).unwrap_or(false)
        })
    });
    let task = task.as_ref();
    let data = Data { deleted: task::is_done(task), already_deleted, file_token: &token, node_type, task };
    task::report(&data, task, "deleted", token.to_string())
}
