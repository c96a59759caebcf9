//! Arranging and inspecting online documents and wikis.

use serde::Deserialize;
use serde_json::json;

use super::{Input, Outcome, done, path, reply, view};
use crate::document::Document;
use crate::seed;
use crate::state::Sandbox;

pub fn blocks(sandbox: &Sandbox, input: &Input) -> Outcome {
    let mut state = sandbox.lock();
    let id = view::named_node(&state, input)?;
    let blocks = Document::load(&mut state, id).blocks;
    reply(blocks.iter().map(|block| json!({"id": block.id, "text": block.text})).collect::<Vec<_>>())
}

pub fn create_space(sandbox: &Sandbox, input: &Input) -> Outcome {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Arguments {
        name: Option<String>,
        space_id: Option<String>,
    }
    let Arguments { name, space_id } = input.arguments()?;
    let mut state = sandbox.lock();
    let time = state.clock.now_ms() - seed::AGE_MS;
    let name = name.unwrap_or_else(|| format!("Space {}", state.drive.spaces.len() + 1));
    let top = state.drive.create_space(name, time);
    if let Some(space_id) = space_id {
        state.drive.set_wiki_token(top, space_id);
    }
    reply(json!({"space_id": state.drive.space_id(top)}))
}

pub fn fail_export(sandbox: &Sandbox, input: &Input) -> Outcome {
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
