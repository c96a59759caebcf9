//! Arranging wikis, and the fate of exports and imports.

use std::time::Instant;

use serde::Deserialize;
use serde_json::json;

use super::{ControlResult, Input, done, path, reply};
use crate::api::import;
use crate::state::AGE_MS;
use crate::state::Sandbox;

pub fn create_space(sandbox: &Sandbox, input: &Input) -> ControlResult {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Arguments {
        name: Option<String>,
        space_id: Option<String>,
    }
    let Arguments { name, space_id } = input.arguments()?;
    let mut state = sandbox.lock();
    let time = state.clock.now_ms() - AGE_MS;
    let name = name.unwrap_or_else(|| format!("Space {}", state.drive.spaces.len() + 1));
    let top = state.drive.create_space(name, time);
    if let Some(space_id) = space_id {
        state.drive.set_wiki_token(top, space_id);
    }
    reply(json!({"space_id": state.drive.space_id(top)}))
}

pub fn fail_export(sandbox: &Sandbox, input: &Input) -> ControlResult {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Arguments {
        path: String,
        /// Without this, exports work again.
        job_status: Option<i64>,
    }
    let Arguments { path, job_status } = input.arguments()?;
    let mut state = sandbox.lock();
    let id = path::resolve(&state.drive, &path)?;
    state.drive[id].export_failure = job_status.filter(|&status| status != 0);
    done()
}

pub fn fail_import(sandbox: &Sandbox, input: &Input) -> ControlResult {
    let fate = input.arguments()?;
    sandbox.lock().pending.import_fates.push(fate);
    done()
}

pub fn finish_imports(sandbox: &Sandbox, _: &Input) -> ControlResult {
    let mut state = sandbox.lock();
    state.pending.imports.values_mut().for_each(|import| import.ready_at = Instant::now());
    import::finish_due(&mut state);
    done()
}
