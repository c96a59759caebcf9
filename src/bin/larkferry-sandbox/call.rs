//! A request as an endpoint sees it, and what an endpoint answers.

use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use crate::http::{Bytes, Request, Response, encoding, multipart};

#[derive(Clone, Copy, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Identity {
    Bot,
    User,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Format {
    Json,
    Form,
    Multipart,
    /// No body, or one that does not parse as its content type.
    Unreadable,
}

pub struct Call<'a> {
    pub request: &'a Request,
    /// The first variable segment of the path, if the route has one.
    pub token: String,
    /// The second: a page of the space, or a block or comment of the document.
    pub part: String,
    /// Who is calling; the gateway fills it in once it has checked the access token.
    pub identity: Identity,
    pub format: Format,
    /// The body's fields. Those of a form are all strings.
    pub fields: Value,
    /// The `file` part of a multipart body.
    pub file: Option<Bytes>,
}

impl<'a> Call<'a> {
    pub fn new(request: &'a Request) -> Call<'a> {
        let (format, fields, file) = decode(request).unwrap_or((Format::Unreadable, Value::Null, None));
        Call {
            request,
            token: String::new(),
            part: String::new(),
            identity: Identity::Bot,
            format,
            fields,
            file,
        }
    }

    /// A query parameter, unless it is missing or empty.
    pub fn query(&self, name: &str) -> Option<&str> {
        self.request.query.get(name).map(String::as_str).filter(|value| !value.is_empty())
    }

    /// A query parameter that is true or false. The vendor's Python SDK writes these with a capital.
    pub fn flag(&self, name: &str) -> Option<bool> {
        self.query(name)?.to_ascii_lowercase().parse().ok()
    }

    /// A text field of the body, unless it is missing or empty.
    pub fn field(&self, name: &str) -> Option<&str> {
        self.fields[name].as_str().filter(|value| !value.is_empty())
    }

    /// The body as `T`; anything else is HTTP 400 with `code`.
    pub fn body<T: DeserializeOwned>(&self, format: Format, code: i64) -> Result<T, Refusal> {
        if self.format != format {
            return Err(Refusal::new(400, code, "the body is malformed or has the wrong Content-Type"));
        }
        T::deserialize(&self.fields)
            .map_err(|error| Refusal::new(400, code, format!("params error: {error}")))
    }
}

fn decode(request: &Request) -> Option<(Format, Value, Option<Bytes>)> {
    let content_type = request.header("content-type")?;
    match content_type.split(';').next()?.trim() {
        "application/json" => Some((Format::Json, serde_json::from_slice(&request.body).ok()?, None)),
        "application/x-www-form-urlencoded" => {
            Some((Format::Form, json!(encoding::parse_form(str::from_utf8(&request.body).ok()?)), None))
        }
        "multipart/form-data" => {
            let mut parts = multipart::parse(content_type, &request.body)?;
            let file = parts.extract_if(.., |(name, _)| name == "file").next().map(|(_, content)| content);
            let text = |(name, value): (String, Bytes)| Some((name, str::from_utf8(&value).ok()?.into()));
            let fields = parts.into_iter().map(text).collect::<Option<_>>()?;
            Some((Format::Multipart, Value::Object(fields), file))
        }
        _ => None,
    }
}

pub type Reply = Result<Response, Refusal>;

/// The envelope of a call that worked.
pub fn success(data: Value) -> Reply {
    let mut envelope = json!({"code": 0, "msg": "success"});
    envelope["data"] = data;
    Ok(Response::json(200, &envelope))
}

/// The envelope of a call that did not.
pub struct Refusal {
    pub status: u16,
    pub code: i64,
    pub message: String,
    /// Fields of the envelope's `error`, beside the log id.
    pub details: Value,
    pub headers: Vec<(&'static str, u64)>,
}

impl Refusal {
    pub fn new(status: u16, code: i64, message: impl Into<String>) -> Refusal {
        Refusal { status, code, message: message.into(), details: json!({}), headers: Vec::new() }
    }

    pub fn into_response(mut self, log_id: &str) -> Response {
        self.details["log_id"] = log_id.into();
        let envelope = json!({"code": self.code, "msg": self.message, "error": self.details});
        let response = Response::failure(self.status, self.code, &envelope);
        self.headers.into_iter().fold(response, |response, (name, value)| response.header(name, value))
    }
}

/// Refuses unless the condition holds.
pub fn require(condition: bool, status: u16, code: i64, message: &str) -> Result<(), Refusal> {
    if condition { Ok(()) } else { Err(Refusal::new(status, code, message)) }
}
