//! `drive +add-reply`.

use serde_json::json;

use super::commented::{self, Commented};
use crate::auth::scopes;
use crate::cli::table::documents::comments::ELEMENTS;
use crate::commands::Context;

use crate::commands::shared::creation::before_now;
use crate::document::comment::content::Element;
use crate::error::{Error, ErrorKind, Recovery, Result};
use crate::lark::documents::doubt;
use crate::lark::documents::threads::{MAX_REPLY_ELEMENTS, Reply, Threads};
use crate::lark::{Attempts, Client};
use crate::output::{Colour, Report};

const LOOK_BEFORE_REPEATING: &str =
    "read the thread with `larkferry drive +list-replies` before you reply again";

pub fn run(context: &Context, client: &Client) -> Result<Report> {
    let address = commented::address(context.args)?;
    let comment = commented::comment_id(context.args)?;
    let elements = commented::elements(context)?;
    if elements.len() > MAX_REPLY_ELEMENTS {
        let message =
            format!("{ELEMENTS} has {} elements; a reply holds at most {MAX_REPLY_ELEMENTS}", elements.len());
        return Err(
            Error::invalid(ELEMENTS, message).with_hint("join the text elements that stand side by side")
        );
    }
    if context.is_dry_run() {
        return commented::dry_run(client, &address, "Post one reply.", &|threads| {
            vec![threads.reply_call(comment, &elements)]
        });
    }
    let file = Commented::at(&address, client)?;
    let reply = post_once(client, file.threads(), comment, &elements)?;
    let reply_id = Some(reply.id).filter(|id| !id.is_empty());
    let data = file.data(json!({"comment_id": comment, "created": true, "reply_id": reply_id}));
    let line = format!("to comment {comment}");
    Ok(Report::new(&data)?.with_pretty(move |text| text.marked(Colour::Green, "replied", &line)))
}

/// After a lost answer the thread shows whether the reply arrived. If it did not, it is sent again only if the
/// service itself reported the failure: a request that timed out, or that a gateway gave up on, may yet land.
fn post_once(client: &Client, threads: Threads, comment: &str, elements: &[Element]) -> Result<Reply> {
    let is_earlier = before_now(client);
    let is_ours = |reply: &Reply| reply.says(elements) && reply.created.is_some_and(|time| !is_earlier(time));
    let mut attempts = Attempts::default();
    loop {
        let lost = match client.add_reply(threads, comment, elements) {
            Err(error) if error.recovery == Recovery::Uncertain => error,
            outcome => return outcome,
        };
        let thread = (client.account().require(&[scopes::COMMENT_READ]))
            .and_then(|()| client.back_off(&mut attempts, lost.clone()))
            .and_then(|()| client.all_replies(threads, comment));
        let replies = match thread {
            Ok(replies) => replies,
            Err(cause) if cause.kind.is_stop() => return Err(cause.with_hint(LOOK_BEFORE_REPEATING)),
            Err(_) => return Err(doubt(lost, LOOK_BEFORE_REPEATING)),
        };
        // The service may store other words than it was sent, so any new reply could be ours.
        let is_unchanged = replies.iter().all(|reply| reply.created.is_some_and(&is_earlier));
        match replies.into_iter().skip(1).rfind(is_ours) {
            Some(ours) => return Ok(ours),
            None if is_unchanged && lost.kind == ErrorKind::ServiceFault => {}
            None => return Err(doubt(lost, LOOK_BEFORE_REPEATING)),
        }
    }
}
