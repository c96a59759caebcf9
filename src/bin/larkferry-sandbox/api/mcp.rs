//! The JSON-RPC endpoint that carries the document tools.

use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::doc_tools::{self, ToolError, ToolResult};
use crate::call::{Call, Format, Identity, Refusal, Reply, require};
use crate::drive::mint;
use crate::http::Response;
use crate::state::State;

pub const READ: &[&str] = &["docx:document:readonly", "docx:document"];
pub const WRITE: &[&str] = &["docx:document:write_only", "docx:document"];

pub fn access_token<'a>(call: &Call<'a>) -> Option<(&'a str, Identity)> {
    let header = |name, identity| call.request.header(name).map(|token| (token, identity));
    header("x-lark-mcp-uat", Identity::User).or(header("x-lark-mcp-tat", Identity::Bot))
}

pub fn handle(state: &mut State, call: &Call) -> Reply {
    if state.settings.mcp_gone {
        return Ok(Response::no_route());
    }
    let id = &call.fields["id"];
    Ok(match dispatch(state, call) {
        Ok(outcome) => {
            let is_error = outcome.is_err();
            let mut payload = outcome.unwrap_or_else(|ToolError(error)| json!({"error": error}));
            payload["log_id"] = mint::number().into();
            let result =
                json!({"content": [{"type": "text", "text": payload.to_string()}], "isError": is_error});
            Response::json(200, &json!({"jsonrpc": "2.0", "id": id, "result": result}))
        }
        Err(Refusal { status, code, message, .. }) => {
            let error = json!({"code": code, "message": message});
            Response::failure(status, code, &json!({"jsonrpc": "2.0", "id": id, "error": error}))
        }
    })
}

fn dispatch(state: &mut State, call: &Call) -> Result<ToolResult, Refusal> {
    let tool = requested_tool(state, call)?;
    let identity = authorize(state, call, if tool == "update-doc" { WRITE } else { READ })?;
    match tool {
        "fetch-doc" => Ok(doc_tools::fetch(state, identity, arguments(call)?)),
        "locate-doc" => Ok(doc_tools::locate(state, identity, arguments(call)?)),
        "update-doc" => match call.fields["params"]["arguments"]["task_id"].as_str() {
            Some(task_id) => Ok(doc_tools::poll(state, task_id)),
            None => Ok(doc_tools::update(state, identity, arguments(call)?)),
        },
        _ => Err(Refusal::new(404, -32601, "unknown tool")),
    }
}

fn requested_tool<'a>(state: &State, call: &'a Call) -> Result<&'a str, Refusal> {
    let is_json =
        call.request.header("content-type").is_some_and(|value| value.starts_with("application/json"));
    require(is_json, 400, -32042, "Content-Type must be application/json")?;
    require(call.format == Format::Json, 400, -32700, "parse error")?;
    require(call.fields["jsonrpc"] == "2.0" && !call.fields["id"].is_null(), 400, -32600, "invalid request")?;
    require(call.fields["method"] == "tools/call", 404, -32601, "method not found")?;
    let tool = call.fields["params"]["name"].as_str().unwrap_or_default();
    let mut allowed = call.request.header("x-lark-mcp-allowed-tools").unwrap_or_default().split(',');
    let is_served = !state.settings.mcp_tools_gone && allowed.any(|name| name.trim() == tool);
    require(is_served, 404, -32601, "unknown or unlisted tool").map(|()| tool)
}

fn authorize(state: &State, call: &Call, scopes: &[&str]) -> Result<Identity, Refusal> {
    let (token, identity) = access_token(call).ok_or_else(|| Refusal::new(401, -32011, "no access token"))?;
    let grant = state.accounts.check(Some(token), state.clock.now_ms()).ok();
    let grant = grant.filter(|grant| grant.identity == identity);
    let grant = grant.ok_or_else(|| Refusal::new(400, -32003, "invalid or expired access token"))?;
    grant.check_scopes(scopes, &state.settings, &state.url).map(|()| identity)
}

fn arguments<T: DeserializeOwned>(call: &Call) -> Result<T, Refusal> {
    let arguments: &Value = &call.fields["params"]["arguments"];
    T::deserialize(arguments)
        .map_err(|error| Refusal::new(400, -32602, format!("invalid arguments: {error}")))
}
