//! Tool calls on the MCP endpoint: JSON-RPC around a payload that is JSON in a string.

use serde_json::{Map, Value, json};

use crate::auth::Identity;
use crate::error::{Error, ErrorKind, Recovery, Result};
use crate::http::Response;
use crate::lark::{Call, Client, Endpoint, reply};

/// An unknown tool, and the HTTP statuses of an endpoint that is not there.
const WITHDRAWN: [i64; 3] = [-32_601, 404, 410];

pub type Payload = Map<String, Value>;

pub struct ToolCall {
    pub(super) endpoint: &'static Endpoint,
    pub(super) tool: &'static str,
    pub(super) arguments: Value,
}

impl ToolCall {
    /// The header that carries the token depends on whose it is.
    pub fn call(&self, client: &Client) -> Call<'static> {
        let token_header = match client.account().identity() {
            Identity::User => "X-Lark-MCP-UAT",
            Identity::Bot => "X-Lark-MCP-TAT",
        };
        let params = json!({"name": self.tool, "arguments": self.arguments});
        Call::mcp(self.endpoint, token_header)
            .header("X-Lark-MCP-Allowed-Tools", self.tool)
            .json(&json!({"jsonrpc": "2.0", "id": 1, "method": "tools/call", "params": params}))
    }
}

impl Client {
    pub(super) fn call_tool(&self, tool: &ToolCall) -> Result<Payload> {
        self.send(&tool.call(self), read).map_err(|error| error.during(tool.tool))
    }
}

/// Whether a failure shows that the tool, or the whole endpoint, is no longer served, so that nothing was done.
pub fn is_withdrawn(error: &Error) -> bool {
    error.code.is_some_and(|code| WITHDRAWN.contains(&code)) && error.recovery != Recovery::Uncertain
}

fn read(response: &mut Response) -> Result<Payload> {
    let body = response.read_all()?;
    let json = reply::tree(&body);
    if let Some(error) = json.as_ref().ok().and_then(|json| rpc_error(json, response.status)) {
        return Err(reply::with_headers(error, response));
    }
    if !(200..300).contains(&response.status) || reply::is_error(&body) {
        let mut error = reply::failure(response, &body);
        // A bare 403 here comes from a gateway, and says nothing about our access to the document.
        if error.code == Some(403) {
            error.kind = ErrorKind::Api;
        }
        return Err(error);
    }
    let json = json.map_err(|cause| reply::unintelligible(response, &cause))?;
    let payload = unwrap(json).map_err(|error| reply::with_headers(error, response))?;
    payload.ok_or_else(|| reply::unintelligible(response, &"it holds no result"))
}

/// The payload inside any number of `result` wrappers. An error at any depth is a failure.
fn unwrap(mut reply: Value) -> Result<Option<Payload>> {
    let mut result = reply.get_mut("result").map(Value::take).unwrap_or_default();
    let mut is_error = false;
    loop {
        is_error |= result["isError"] == true;
        let is_wrapper = result.get("jsonrpc").is_some() || result["result"].is_object();
        if (is_wrapper || result["error"].is_object())
            && let Some(error) = rpc_error(&result, 200)
        {
            return Err(error);
        }
        if !is_wrapper {
            break;
        }
        result = result.get_mut("result").map(Value::take).unwrap_or_default();
    }
    let outer_error = text_of(&result["error"]).map(str::to_owned);
    let Some(payload) = payload_of(result) else { return Ok(None) };
    match tool_error(&payload, is_error) {
        Some(error) => Err(error),
        None => outer_error.map_or(Ok(Some(payload)), |message| Err(Error::new(ErrorKind::Api, message))),
    }
}

fn payload_of(result: Value) -> Option<Payload> {
    let text = match result {
        Value::Object(result) => match result.get("content").and_then(Value::as_array) {
            Some(items) => {
                items.iter().filter_map(|item| item["text"].as_str()).collect::<Vec<_>>().join("\n")
            }
            None => return Some(result),
        },
        Value::String(text) => text,
        _ => return None,
    };
    match reply::tree(text.as_bytes()) {
        Ok(Value::Object(payload)) => Some(payload),
        Err(cause) if cause.is_data() => None,
        _ => Some(Map::from_iter([("message".into(), text.into())])),
    }
}

fn text_of(value: &Value) -> Option<&str> {
    value.as_str().map(str::trim).filter(|text| !text.is_empty())
}

fn rpc_error(reply: &Value, status: u16) -> Option<Error> {
    let error = &reply["error"];
    // The platform's own envelope has an `error` too, beside its code.
    if reply["code"].as_i64().is_some_and(|code| code != 0)
        || !(error.is_object() || text_of(error).is_some())
    {
        return None;
    }
    let message = [error, &error["message"], &error["msg"]].into_iter().find_map(text_of).unwrap_or_default();
    let code = error["code"].as_i64().unwrap_or(status.into());
    let mut error = reply::coded(code, status, message);
    (error.kind, error.recovery) = match code {
        -32_003 => (ErrorKind::TokenInvalid, Recovery::RenewToken),
        -32_011 => (ErrorKind::TokenMissing, Recovery::None),
        -32_030 => (ErrorKind::RateLimit, Recovery::Resend { after: None }),
        -32_603 => (ErrorKind::ServiceFault, Recovery::Uncertain),
        -32_602 => (ErrorKind::InvalidParameters, Recovery::None),
        _ => (error.kind, error.recovery),
    };
    Some(error)
}

/// A tool says no in any of three ways, and its text starts like `[VALIDATION:1101]`.
fn tool_error(payload: &Payload, is_error: bool) -> Option<Error> {
    let text = |key| payload.get(key).and_then(text_of);
    let detail = payload.get("error").filter(|error| error.is_object()).map(Value::to_string);
    let stated = text("error").or(detail.as_deref());
    if stated.is_none() && !is_error && payload.get("success") != Some(&Value::Bool(false)) {
        return None;
    }
    let message = stated.or(text("message")).unwrap_or("the tool failed without giving a reason");
    let mut error = Error::new(ErrorKind::Api, message);
    let label = message.strip_prefix('[').and_then(|rest| rest.split_once(']'));
    error.code = label.and_then(|(label, _)| label.split_once(':')?.1.parse().ok());
    // A tool that says "404" has run, and must not be taken for one that is gone.
    error.code = error.code.filter(|code| !WITHDRAWN.contains(code));
    error.facts.log_id = text("log_id").map(str::to_owned);
    Some(error)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn content(texts: &[&str]) -> Value {
        json!({"content": texts.iter().map(|text| json!({"type": "text", "text": text})).collect::<Vec<_>>()})
    }

    #[test]
    fn the_payload_is_found_under_any_wrapping() {
        let done = content(&[r#"{"success":true}"#]);
        for (result, payload) in [
            (done.clone(), json!({"success": true})),
            (json!({"result": {"jsonrpc": "2.0", "id": 1, "result": done}}), json!({"success": true})),
            (content(&["plain"]), json!({"message": "plain"})),
            (content(&["{}", "{}"]), json!({"message": "{}\n{}"})),
            (json!({"markdown": "a", "error": " "}), json!({"markdown": "a", "error": " "})),
        ] {
            assert_eq!(json!(unwrap(json!({"result": result})).unwrap()), payload);
        }
        for reply in [json!({}), json!([]), json!({"result": null}), json!({"result": {"jsonrpc": "2.0"}})] {
            let payload = unwrap(reply).unwrap();
            assert!(payload.is_none(), "{payload:?}");
        }
    }

    #[test]
    fn a_failure_is_seen_however_it_is_stated() {
        let flagged = json!({"isError": true, "content": [{"type": "text", "text": "denied"}]});
        for (result, message) in [
            (flagged, "denied"),
            (content(&[r#"{"success":false,"message":"denied"}"#]), "denied"),
            (content(&[r#"{"success":true,"error":"denied"}"#]), "denied"),
            (content(&[r#"{"error":{"reason":"denied"}}"#]), "denied"),
            (json!({"error": "denied", "content": []}), "denied"),
            (
                json!({"result": {"jsonrpc": "2.0", "error": {"code": -32600, "msg": "denied"}}}),
                "[-32600] denied",
            ),
            (json!({"isError": true, "result": {}}), "without giving a reason"),
        ] {
            let error = unwrap(json!({"result": result})).unwrap_err();
            assert!(error.message.contains(message), "{error}");
            assert_eq!((error.kind, error.recovery), (ErrorKind::Api, Recovery::None));
        }
    }

    #[test]
    fn a_tools_code_and_log_id_are_kept() {
        let result = content(&[r#"{"error":"[VALIDATION:1101] not found\nSuggestion: x","log_id":"L1"}"#]);
        let error = unwrap(json!({"result": result})).unwrap_err();
        assert_eq!((error.code, error.facts.log_id.as_deref()), (Some(1101), Some("L1")));
    }

    #[test]
    fn only_a_clear_refusal_allows_another_try() {
        for (code, status, exit_code, recovery) in [
            (-32_003, 400, 3, Recovery::RenewToken),
            (-32_011, 401, 3, Recovery::None),
            (-32_030, 429, 1, Recovery::Resend { after: None }),
            (-32_601, 404, 1, Recovery::None),
            (-32_603, 500, 1, Recovery::Uncertain),
            (99_991_672, 200, 3, Recovery::None),
        ] {
            let error = rpc_error(&json!({"error": {"code": code, "message": "m"}}), status).unwrap();
            assert_eq!((error.kind.label().exit_code, error.recovery), (exit_code, recovery), "{code}");
        }
    }
}
