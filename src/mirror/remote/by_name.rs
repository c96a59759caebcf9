//! Finds an item by its name, for a command that must not make a second one. What this machine has just made counts,
//! although a listing may not show it yet.

use super::absence::{self, Question};
use super::lag;
use super::source::Source;
use crate::error::Result;
use crate::lark::tree::is_stored_as;
use crate::lark::{Client, NodeType, Token};
use crate::state::{Made, State};

/// The children of `parent` that have this name and type, oldest first. A wiki page counts as a folder too.
pub fn find(
    client: &Client,
    state: &State,
    parent: &Source,
    name: &str,
    node_type: NodeType,
) -> Result<Vec<Token>> {
    let children = parent.children(client)?.entries;
    let mut namesakes: Vec<_> = children.iter().map(|child| &child.entry).collect();
    namesakes.retain(|entry| entry.node_type == node_type && is_stored_as(name, &entry.name));
    namesakes.sort_by_key(|entry| entry.created.map(|time| time.micros()));
    let mut found: Vec<_> = namesakes.into_iter().map(|entry| entry.token.clone()).collect();

    let (store, mut recent, mut old) = (state.just_made(client.account()), Vec::new(), Vec::new());
    store.read(|token, made: Made| {
        if !client.server_time().is_none_or(|now| lag::may_hide(made.at, now)) {
            old.push((token, None));
        } else if made.parent == parent.key() && made.name == name && made.node_type == node_type {
            recent.push(token);
        }
    });
    store.record(old);
    store.compact();
    for token in recent.into_iter().filter(|token| children.iter().all(|child| child.entry.token != *token)) {
        let question = match node_type {
            NodeType::Folder if parent.is_wiki() => Question::Page(token.clone()),
            _ => Question::about(&token, node_type),
        };
        if !absence::is_gone(client, &question)? {
            found.push(token);
        }
    }
    Ok(found)
}

pub fn note_made(
    client: &Client,
    state: &State,
    parent: &Source,
    name: &str,
    node_type: NodeType,
    token: &Token,
) {
    if let Some(at) = client.server_time() {
        let made = Made { parent: parent.key(), name: name.to_owned(), node_type, at };
        state.just_made(client.account()).put(token.clone(), made);
    }
}
