//! Changing the Drive as another person would, but free of the service's limits.

use serde::Deserialize;

use super::{ControlResult, Input, done, path, reply, view};
use crate::call::Identity;
use crate::drive::{Denial, Id, NodeKind, Right};
use crate::http::Bytes;
use crate::state::AGE_MS;
use crate::state::{Sandbox, State};

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Put {
    path: String,
    /// With this, `path` is the parent, the name may hold any character, and the node is always a new one.
    name: Option<String>,
    #[serde(rename = "type")]
    kind: Option<NodeKind>,
    text: Option<String>,
    token: Option<String>,
    wiki_token: Option<String>,
    /// What a shortcut points at.
    target: Option<String>,
    /// An hour for a new node and 0 for a change, unless given.
    age_secs: Option<i32>,
    /// In seconds since 1970.
    created: Option<u32>,
    modified: Option<u32>,
}

impl Put {
    fn apply(mut self, state: &mut State, content: Option<Bytes>) -> Result<Id, String> {
        let content = content.or(self.text.take().map(Bytes::from));
        let now = state.clock.now_ms();
        let in_ms = |seconds| i64::from(seconds) * 1000;
        let time = self.modified.map(in_ms).or(self.age_secs.map(|age| now - i64::from(age) * 1000));
        let id = match self.existing(state)? {
            Some(id) => {
                match (content, time) {
                    (Some(content), _) => state.drive.write(id, content, time.unwrap_or(now)),
                    (None, Some(time)) => state.drive[id].modified_ms = time,
                    (None, None) => {}
                }
                id
            }
            None => self.create(state, content, time.unwrap_or(now - AGE_MS))?,
        };
        if let Some(created) = self.created {
            state.drive[id].created_ms = in_ms(created);
        }
        Ok(id)
    }

    fn existing(&self, state: &State) -> Result<Option<Id>, String> {
        let found = if self.name.is_some() { None } else { path::resolve(&state.drive, &self.path).ok() };
        match found {
            Some(id) if self.kind.is_some_and(|kind| kind != state.drive[id].kind) => {
                Err(format!("{:?} has another type; delete it, or add a namesake by giving name", self.path))
            }
            _ => Ok(found),
        }
    }

    fn create(&self, state: &mut State, content: Option<Bytes>, time: i64) -> Result<Id, String> {
        let drive = &mut state.drive;
        if let Some(token) = self.token.as_ref().filter(|token| drive.find_by_any_token(token).is_some()) {
            return Err(format!("the token {token} is taken"));
        }
        let target = self.target.as_ref().map(|target| path::resolve(drive, target)).transpose()?;
        let (parent, name) = match &self.name {
            Some(name) => (path::make_folders(drive, &self.path, time)?, name.clone()),
            None => path::make_way(drive, &self.path, time)?,
        };
        if self.name.is_none() {
            path::child(drive, parent, &name)?;
        }
        let kind = self.kind.unwrap_or(if target.is_some() { NodeKind::Shortcut } else { NodeKind::File });
        let id = drive.create(parent, name, kind, time);
        drive[id].target = target;
        if let Some(token) = &self.token {
            drive.set_token(id, token.clone());
        }
        if drive[id].wiki_token.is_some()
            && let Some(token) = &self.wiki_token
        {
            drive.set_wiki_token(id, token.clone());
        }
        if !matches!(kind, NodeKind::Folder | NodeKind::Shortcut) {
            drive.write(id, content.unwrap_or_default(), time);
        }
        Ok(id)
    }
}

pub fn put(sandbox: &Sandbox, input: &Input) -> ControlResult {
    let put: Put = input.arguments()?;
    let mut state = sandbox.lock();
    let id = put.apply(&mut state, input.content())?;
    reply(view::Entry::new(&state, id))
}

pub fn put_many(sandbox: &Sandbox, input: &Input) -> ControlResult {
    let puts: Vec<Put> = input.arguments()?;
    let mut state = sandbox.lock();
    for put in puts {
        put.apply(&mut state, None)?;
    }
    done()
}

/// Overwrites a file and gives the text that it had, in one step. A deleted file is left alone.
pub fn swap(sandbox: &Sandbox, input: &Input) -> ControlResult {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Arguments {
        path: String,
        text: String,
    }
    let Arguments { path, text } = input.arguments()?;
    let mut state = sandbox.lock();
    let (id, now) = (path::resolve(&state.drive, &path)?, state.clock.now_ms());
    let replaced = (!state.drive[id].deleted).then(|| state.drive[id].content());
    if replaced.is_some() {
        state.drive.write(id, text.into(), now);
    }
    reply(replaced.as_deref().map(String::from_utf8_lossy))
}

pub fn move_node(sandbox: &Sandbox, input: &Input) -> ControlResult {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Arguments {
        path: String,
        to: String,
        /// With this, `to` is the new parent.
        name: Option<String>,
    }
    let Arguments { path, to, name } = input.arguments()?;
    let mut state = sandbox.lock();
    let now = state.clock.now_ms();
    let drive = &mut state.drive;
    let id = path::resolve(drive, &path)?;
    let (parent, name) = match name {
        Some(name) => (path::make_folders(drive, &to, now)?, name),
        None => path::make_way(drive, &to, now)?,
    };
    if drive[id].deleted || drive.lineage(parent).any(|above| above == id) {
        return Err(format!("{path:?} is deleted, or would move into itself"));
    }
    if drive[id].parent != Some(parent) {
        drive.move_to(id, parent, now);
    }
    if drive[id].name != name {
        drive.rename(id, name, now);
    }
    done()
}

pub fn delete(sandbox: &Sandbox, input: &Input) -> ControlResult {
    let mut state = sandbox.lock();
    let (id, now) = (view::named_node(&state, input)?, state.clock.now_ms());
    state.drive.delete(id, now);
    done()
}

pub fn deny(sandbox: &Sandbox, input: &Input) -> ControlResult {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Arguments {
        path: String,
        /// Without this, the denial is lifted.
        right: Option<Right>,
        from: Option<Identity>,
    }
    let Arguments { path, right, from } = input.arguments()?;
    let mut state = sandbox.lock();
    let id = path::resolve(&state.drive, &path)?;
    state.drive[id].denial = right.map(|right| Denial { right, from });
    done()
}
