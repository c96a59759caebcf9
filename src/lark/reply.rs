//! The service's envelope: `data` on success, and an `Error` otherwise.

use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::Value;
use serde_json::value::RawValue;

use super::codes;
use crate::error::{Error, ErrorKind, Recovery, Result};
use crate::http::Response;

const MAX_QUOTED_CHARS: usize = 200;

#[derive(Deserialize)]
struct Envelope<'a> {
    code: i64,
    #[serde(borrow)]
    data: Option<&'a RawValue>,
}

/// The `data` of a successful reply. Missing data reads as `{}`.
pub fn data<T: DeserializeOwned>(response: &mut Response) -> Result<T> {
    let body = response.read_all()?;
    let json = data_text(response, &body)?;
    serde_json::from_str(json).map_err(|cause| unintelligible(response, &cause))
}

pub(super) fn data_text<'a>(response: &Response, body: &'a [u8]) -> Result<&'a str> {
    let is_success = (200..300).contains(&response.status);
    match serde_json::from_slice::<Envelope>(body) {
        Ok(Envelope { code: 0, data }) if is_success => Ok(data.map_or("{}", RawValue::get)),
        Err(cause) if is_success => Err(unintelligible(response, &cause)),
        _ => Err(failure(response, body)),
    }
}

/// Reads JSON whose shape is not known.
pub(super) fn tree(json: &[u8]) -> serde_json::Result<Value> {
    fits_a_tree(json)?;
    serde_json::from_slice(json)
}

/// An object takes a hundred times its text as a tree, so they are counted first.
pub(super) fn fits_a_tree(json: &[u8]) -> serde_json::Result<()> {
    const MOST_OBJECTS: usize = 50_000;
    let opens_object = |rest: &&[u8]| rest.trim_ascii_start().starts_with(b"\"");
    if json.split(|&byte| byte == b'{').skip(1).filter(opens_object).count() > MOST_OBJECTS {
        return Err(serde::de::Error::custom("it holds over 50,000 objects"));
    }
    Ok(())
}

/// As much of a server's own words as an error should repeat.
pub fn excerpt(text: &str) -> String {
    crate::auth::advice::excerpt(text)
}

/// Whether a body is the service's way of saying no.
pub fn is_error(body: &[u8]) -> bool {
    body.trim_ascii_start().starts_with(b"{")
        && serde_json::from_slice::<Envelope>(body).is_ok_and(|envelope| envelope.code != 0)
}

/// A reply that claims success but is not what the endpoint promises. A write behind it may have happened.
pub fn unintelligible(response: &Response, cause: &dyn std::fmt::Display) -> Error {
    let mut error =
        Error::new(ErrorKind::InvalidResponse, format!("the reply cannot be understood: {cause}"))
            .with_hint(
                "a proxy may be answering in the service's place; `larkferry doctor` checks the connection",
            )
            .with_recovery(Recovery::Uncertain);
    error.facts.log_id = response.log_id();
    error
}

/// The error in a reply that is known to be one: by its code if it has one, else by its status.
pub fn failure(response: &Response, body: &[u8]) -> Error {
    // Error bodies vary too much for a type, and one odd field must not hide the code.
    let json: Value = tree(body).unwrap_or_default();
    let status = response.status;
    let mut error = match json["code"].as_i64().filter(|&code| code != 0) {
        Some(code) => coded(code, status, json["msg"].as_str().unwrap_or_default()),
        None => {
            let (kind, recovery, reach) = codes::by_status(status);
            let quote: String = String::from_utf8_lossy(body).trim().chars().take(MAX_QUOTED_CHARS).collect();
            let message =
                if quote.is_empty() { format!("HTTP {status}") } else { format!("HTTP {status}: {quote}") };
            Error::new(kind, message).with_code(status.into()).with_recovery(recovery).with_reach(reach)
        }
    };
    add_facts(&mut error, &json);
    with_headers(error, response)
}

/// The error that a platform code stands for.
pub fn coded(code: i64, status: u16, message: &str) -> Error {
    let (kind, recovery, reach) = codes::by_code(code, status, message);
    let mut error = Error::new(kind, format!("the service answered [{code}] {message}").trim_end());
    error.hint = codes::hint(code).map(str::to_owned);
    if kind == ErrorKind::AppScopeMissing {
        error.facts.console_url = link_in(message);
    }
    error.with_code(code).with_recovery(recovery).with_reach(reach)
}

/// Adds what the headers say of a failure: its log id, and how long to wait.
pub fn with_headers(mut error: Error, response: &Response) -> Error {
    if error.facts.log_id.is_none() {
        error.facts.log_id = response.log_id();
    }
    if let Recovery::Resend { after } = &mut error.recovery {
        *after = response.retry_after();
    }
    error
}

fn add_facts(error: &mut Error, json: &Value) {
    let first_text = |pointers: &[&str]| {
        pointers
            .iter()
            .find_map(|pointer| json.pointer(pointer)?.as_str().filter(|text| !text.is_empty()))
            .map(str::to_owned)
    };
    if let Some(url) = first_text(&["/challenge_url", "/data/challenge_url"]) {
        error.hint = Some(format!("pass the tenant's security check at {url}, then run again"));
    }
    let facts = &mut error.facts;
    facts.log_id = first_text(&["/error/log_id", "/error/logid", "/log_id"]);
    facts.troubleshooter = first_text(&["/error/troubleshooter"]);
    facts.file_token = first_text(&["/data/file_token"]);
    facts.console_url = first_text(&["/error/helps/0/url", "/error/permission_violations/0/url"])
        .or(facts.console_url.take());
    let violations = json["error"]["permission_violations"].as_array().into_iter().flatten();
    facts.missing_scopes = violations
        .filter_map(|entry| entry["subject"].as_str().or(entry["scope"].as_str()))
        .map(str::to_owned)
        .collect();
    facts.detail = json["error"].as_object().and_then(|detail| serde_json::value::to_raw_value(detail).ok());
}

fn link_in(prose: &str) -> Option<String> {
    let start = prose.find("https://").or_else(|| prose.find("http://"))?;
    let link = prose[start..].split(|c: char| !c.is_ascii_graphic()).next()?;
    Some(link.trim_end_matches(['.', ',']).to_owned())
}
