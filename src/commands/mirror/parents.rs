//! `+push --parents`: makes the path that follows the target's token.

use super::target::RemoteAddress;
use crate::cli::table::jobs::PARENTS;
use crate::commands::Context;
use crate::commands::shared::creation::{grant_to_user, predates_now};
use crate::error::{Error, ErrorKind, Result};
use crate::input::link::LinkKind;
use crate::lark::{Client, NodeType, Token};
use crate::mirror::remote::by_name;
use crate::mirror::remote::tree::{self, NewItem};
use crate::mirror::{Job, Source};
use crate::state::State;

/// The job with its source. A preview makes nothing, and takes a missing target for an empty one.
pub fn make(
    context: &Context,
    client: &Client,
    state: &State,
    job: Job,
    target: &RemoteAddress,
) -> Result<Job> {
    let (address, top, kind) = match target {
        RemoteAddress::Folder(address) => (address, Source::Folder as fn(Token) -> Source, LinkKind::FOLDER),
        RemoteAddress::WikiChildren(address) => {
            (address, Source::WikiChildren as fn(Token) -> Source, LinkKind::WikiPage)
        }
        _ => return Ok(Job { source: target.resolve(client)?, ..job }),
    };
    let mut token = address.link.token.clone();
    let (tree, mut is_new) = (top(token.clone()).resolved(client)?, false);
    for name in &address.link.below {
        let parent = tree.sibling(&token);
        // Even in a folder that we have just made, since another job may have got there first.
        let found = by_name::find(client, state, &parent, name, NodeType::Folder)?;
        // Of several, the oldest, so that machines which raced to make it all settle on one.
        if let Some(oldest) = found.tokens.into_iter().next() {
            token = oldest;
            continue;
        }
        if job.preview {
            return Ok(Job { source: tree.sibling(&address.stand_in()), is_target_missing: true, ..job });
        }
        let made = tree::create(
            client,
            NewItem { parent: &parent, title: name, is_folder: true, existed: &predates_now(client) },
        )?;
        token = made.node.unwrap_or(made.token);
        found.turn.end_with(client, state, &token);
        // What is made below it inherits the right.
        if !is_new {
            grant_to_user(client, context.observer, &token, kind);
        }
        is_new = true;
    }
    Ok(Job { source: top(token), ..job })
}

/// For the error of a path that leads nowhere, if the command could have made it.
pub fn suggest(context: &Context, error: Error) -> Error {
    if error.kind != ErrorKind::InvalidArgument || !context.args.command.flags().any(|flag| flag.is(&PARENTS))
    {
        return error;
    }
    let hint = format!("{PARENTS} would make it; {}", error.hint.as_deref().unwrap_or_default());
    error.with_hint(hint)
}
