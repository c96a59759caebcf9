//! `drive +resolve-comment` and `drive +restore-comment`.

use serde_json::json;

use super::commented::{self, Commented};
use crate::commands::Context;

use crate::error::Result;
use crate::lark::Client;
use crate::output::{Colour, Report};

pub fn resolve(context: &Context, client: &Client) -> Result<Report> {
    mark(context, client, true)
}

pub fn restore(context: &Context, client: &Client) -> Result<Report> {
    mark(context, client, false)
}

fn mark(context: &Context, client: &Client, is_solved: bool) -> Result<Report> {
    let (action, description, done) = match is_solved {
        true => ("resolve", "Resolve the comment.", "resolved"),
        false => ("restore", "Reopen the comment.", "reopened"),
    };
    let address = commented::address(context.args)?;
    let comment = commented::comment_id(context.args)?;
    if context.is_dry_run() {
        return commented::dry_run(client, &address, description, &|threads| {
            vec![threads.resolve_call(comment, is_solved)]
        });
    }
    let file = Commented::at(&address, client)?;
    client.resolve_comment(file.threads(), comment, is_solved)?;
    let data =
        file.data(json!({"comment_id": comment, "action": action, "is_solved": is_solved, "updated": true}));
    let line = format!("comment {comment}");
    Ok(Report::new(&data)?.with_pretty(move |text| text.marked(Colour::Green, done, &line)))
}
