//! Finds an item by its name, for a command that must not make a second one. What this machine has just made counts,
//! although a listing may not show it yet.

use std::fs::File;

use super::absence::{self, Question};
use super::lag;
use super::source::Source;
use crate::error::Result;
use crate::lark::tree::is_stored_as;
use crate::lark::{Client, NodeType, Token};
use crate::sort;
use crate::state::{Made, State};

pub struct Namesakes {
    /// Oldest first.
    pub tokens: Vec<Token>,
    pub turn: Turn,
}

/// While it lives, no other run on this machine looks for the name, so what is missing can be made.
pub struct Turn {
    parent: String,
    name: String,
    node_type: NodeType,
    _lock: Option<File>,
}

/// The children of `parent` that have this name and type. A wiki page counts as a folder too.
pub fn find(
    client: &Client,
    state: &State,
    parent: &Source,
    name: &str,
    node_type: NodeType,
) -> Result<Namesakes> {
    let turn = Turn::take(client, state, parent, name, node_type)?;
    let children = parent.children(client)?.entries;
    let mut namesakes: Vec<_> = children.iter().map(|child| &child.entry).collect();
    namesakes.retain(|entry| entry.node_type == node_type && is_stored_as(name, &entry.name));
    sort::by_key(&mut namesakes, |entry| entry.created.map(|time| time.micros()));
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
    Ok(Namesakes { tokens: found, turn })
}

impl Turn {
    fn take(
        client: &Client,
        state: &State,
        parent: &Source,
        name: &str,
        node_type: NodeType,
    ) -> Result<Turn> {
        let parent = parent.key();
        let _lock = state.take_turn_at(client.account(), &parent, name)?;
        Ok(Turn { parent, name: name.to_owned(), node_type, _lock })
    }

    pub fn end_with(self, client: &Client, state: &State, made: &Token) {
        if let Some(at) = client.server_time() {
            let record = Made { parent: self.parent, name: self.name, node_type: self.node_type, at };
            state.just_made(client.account()).put(made.clone(), record);
        }
    }
}
