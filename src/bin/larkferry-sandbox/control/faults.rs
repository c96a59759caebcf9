//! Setting faults, waiting for them to hold a call, and letting go.

use std::time::Duration;

use serde::Deserialize;
use serde_json::json;

use super::{ControlResult, Input, done, reply};
use crate::endpoint;
use crate::faults::{Release, Rule};
use crate::state::{Locked, Sandbox};

pub fn add(sandbox: &Sandbox, input: &Input) -> ControlResult {
    let rule: Rule = input.arguments()?;
    rule.endpoints.iter().try_for_each(|name| endpoint::check_name(name))?;
    reply(json!({"id": sandbox.lock().faults.add(rule)}))
}

pub fn status(sandbox: &Sandbox, input: &Input) -> ControlResult {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Arguments {
        id: usize,
        /// How long to wait for `held` calls to be held.
        #[serde(default)]
        wait_ms: u32,
        held: Option<usize>,
    }
    let Arguments { id, wait_ms, held } = input.arguments()?;
    let limit = Duration::from_millis(wait_ms.into());
    let state = sandbox
        .wait(lock_for(sandbox, id)?, limit, |state| state.faults.0[id].held.len() >= held.unwrap_or(1));
    let fault = &state.faults.0[id];
    reply(json!({"fired": fault.fired, "held": fault.held}))
}

/// Ends a fault, and answers once the calls that it held have moved on.
pub fn release(sandbox: &Sandbox, input: &Input) -> ControlResult {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Arguments {
        id: usize,
        #[serde(default)]
        drop: bool,
    }
    let arguments: Arguments = input.arguments()?;
    let id = arguments.id;
    let mut state = lock_for(sandbox, id)?;
    state.faults.0[id].released.get_or_insert(if arguments.drop { Release::Drop } else { Release::Resume });
    sandbox.announce();
    drop(sandbox.wait(state, Duration::from_secs(60), |state| state.faults.0[id].held.is_empty()));
    done()
}

fn lock_for(sandbox: &Sandbox, id: usize) -> Result<Locked<'_>, String> {
    let state = sandbox.lock();
    if id < state.faults.0.len() { Ok(state) } else { Err(format!("no fault has the id {id}")) }
}
