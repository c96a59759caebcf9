//! The routes under `/sandbox/`, by which a test arranges and inspects the service.

mod colleague;
mod documents;
mod faults;
mod nodes;
mod path;
mod reader;
mod tokens;
mod view;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::http::{Bytes, Request, Response};
use crate::state::Sandbox;

type ControlResult = Result<Response, String>;
type Handler = fn(&Sandbox, &Input) -> ControlResult;

const ROUTES: &[(&str, Handler)] = &[
    ("settings", settings),
    ("clock", clock),
    ("calls", |sandbox, _| reply(sandbox.lock().log.totals())),
    ("log", |sandbox, _| reply(&sandbox.lock().log.records)),
    ("reset_calls", reset_calls),
    ("put", nodes::put),
    ("put_many", nodes::put_many),
    ("swap", nodes::swap),
    ("move", nodes::move_node),
    ("delete", nodes::delete),
    ("deny", nodes::deny),
    ("node", view::node),
    ("root", view::root),
    ("tree", view::tree),
    ("trash", view::trash),
    ("read", view::read),
    ("blocks", reader::blocks),
    ("document", reader::document),
    ("threads", reader::threads),
    ("media", reader::media),
    ("edit_block", colleague::edit_block),
    ("insert_blocks", colleague::insert_blocks),
    ("remove_block", colleague::remove_block),
    ("comment", colleague::comment),
    ("answer_comment", colleague::answer_comment),
    ("create_space", documents::create_space),
    ("fail_export", documents::fail_export),
    ("fail_import", documents::fail_import),
    ("finish_imports", documents::finish_imports),
    ("fault", faults::add),
    ("fault_status", faults::status),
    ("release", faults::release),
    ("issue_token", tokens::issue),
    ("expire", tokens::expire),
    ("answer_logins", tokens::answer_logins),
];

/// A route's arguments, which are the body; or the query's `args`, when the body is a file's content.
struct Input<'a>(&'a Request);

impl Input<'_> {
    fn arguments<T: DeserializeOwned>(&self) -> Result<T, String> {
        let json: &[u8] = match self.0.query.get("args") {
            Some(args) => args.as_bytes(),
            None if self.0.body.is_empty() => b"{}",
            None => &self.0.body,
        };
        serde_json::from_slice(json).map_err(|error| format!("bad arguments: {error}"))
    }

    fn content(&self) -> Option<Bytes> {
        self.0.query.contains_key("args").then(|| self.0.body.clone())
    }
}

pub fn handle(sandbox: &Sandbox, name: &str, request: &Request) -> Response {
    let Some((_, handler)) = ROUTES.iter().find(|(route, _)| *route == name) else {
        let names: Vec<_> = ROUTES.iter().map(|(name, _)| *name).collect();
        let error = format!("no control route is named {name:?}; there are {}", names.join(", "));
        return Response::json(404, &json!({"error": error}));
    };
    handler(sandbox, &Input(request)).unwrap_or_else(|error| Response::json(400, &json!({"error": error})))
}

fn reply(value: impl Serialize) -> ControlResult {
    let body = serde_json::to_string(&value).map_err(|error| error.to_string())?;
    Ok(Response::new(200, "application/json", body.into()))
}

fn done() -> ControlResult {
    reply(json!({}))
}

fn settings(sandbox: &Sandbox, input: &Input) -> ControlResult {
    let mut state = sandbox.lock();
    let settings = state.settings.with(input.arguments()?)?;
    state.configure(settings);
    reply(&state.settings)
}

fn clock(sandbox: &Sandbox, input: &Input) -> ControlResult {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Arguments {
        #[serde(default)]
        advance_secs: i32,
    }
    let Arguments { advance_secs } = input.arguments()?;
    let mut state = sandbox.lock();
    state.clock.advance(advance_secs);
    reply(json!({"now_ms": state.clock.now_ms()}))
}

fn reset_calls(sandbox: &Sandbox, _: &Input) -> ControlResult {
    sandbox.lock().log.clear();
    done()
}
