//! A request that can be sent more than once, and the rules of the endpoint that it goes to.

use std::io::Read;

use serde::Serialize;
use serde_json::{Map, Value};

use crate::auth::Hosts;
use crate::http::{self, Body, Method, Request, url};

pub struct Endpoint {
    /// The key of its pacer, and its name in `--stats`.
    pub name: &'static str,
    pub per_second: f64,
    pub overlap: Overlap,
    pub repeat: Repeat,
    /// Whether it changes nothing, even by POST.
    pub only_reads: bool,
}

/// How an endpoint stands to Drive's rule against concurrent calls.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Overlap {
    /// Outside the rule.
    Free,
    /// Overlaps others of its kind, until the service objects.
    Tolerated,
    Never,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Repeat {
    Safe,
    /// A write with no idempotency key. If its fate is unknown, the caller gets the error.
    AfterRefusal,
}

impl Endpoint {
    pub const fn read(name: &'static str, per_second: f64) -> Endpoint {
        Endpoint { name, per_second, overlap: Overlap::Free, repeat: Repeat::Safe, only_reads: true }
    }

    pub const fn write(name: &'static str, per_second: f64) -> Endpoint {
        Endpoint { name, per_second, overlap: Overlap::Free, repeat: Repeat::AfterRefusal, only_reads: false }
    }

    /// One of the calls that Drive limits to five a second.
    pub const fn drive(name: &'static str, overlap: Overlap, repeat: Repeat) -> Endpoint {
        Endpoint { name, per_second: 5.0, overlap, repeat, only_reads: false }
    }
}

#[derive(Clone)]
pub struct Call<'a> {
    pub(super) endpoint: &'a Endpoint,
    method: Method,
    route: Route,
    query: Vec<(String, String)>,
    headers: Vec<(&'static str, String)>,
    payload: Payload<'a>,
    is_preparatory: bool,
}

/// A call as a dry run prints it. It holds no credential.
pub struct Description {
    pub method: String,
    pub url: String,
    pub params: Option<Value>,
    pub body: Option<Value>,
}

#[derive(Clone)]
enum Route {
    /// A path below `/open-apis`.
    Open(String),
    /// The MCP endpoint, which takes the token in this header.
    Mcp(&'static str),
}

/// Opens a body afresh for each attempt.
pub type Opener<'a> = &'a dyn Fn() -> Box<dyn Read + 'a>;

#[derive(Clone)]
enum Payload<'a> {
    Empty,
    Bytes(Vec<u8>),
    Stream(u64, Opener<'a>),
}

impl<'a> Call<'a> {
    /// `path` lies below `/open-apis`. Any part of it that varies must have been through `url::encode`.
    pub fn new(endpoint: &'a Endpoint, method: Method, path: impl Into<String>) -> Call<'a> {
        Call {
            endpoint,
            method,
            route: Route::Open(path.into()),
            query: Vec::new(),
            headers: Vec::new(),
            payload: Payload::Empty,
            is_preparatory: false,
        }
    }

    pub fn get(endpoint: &'a Endpoint, path: impl Into<String>) -> Call<'a> {
        Call::new(endpoint, Method::GET, path)
    }

    pub fn post(endpoint: &'a Endpoint, path: impl Into<String>) -> Call<'a> {
        Call::new(endpoint, Method::POST, path)
    }

    pub fn mcp(endpoint: &'a Endpoint, token_header: &'static str) -> Call<'a> {
        Call { route: Route::Mcp(token_header), ..Call::post(endpoint, "") }
    }

    pub fn query(mut self, name: &str, value: &str) -> Call<'a> {
        self.query.push((name.to_owned(), value.to_owned()));
        self
    }

    pub fn optional_query(self, name: &str, value: Option<&str>) -> Call<'a> {
        value.into_iter().fold(self, |call, value| call.query(name, value))
    }

    pub fn header(mut self, name: &'static str, value: impl Into<String>) -> Call<'a> {
        self.headers.push((name, value.into()));
        self
    }

    pub fn json(mut self, body: &impl Serialize) -> Call<'a> {
        // Serialising fails only for maps whose keys are not strings, and no request has one.
        self.payload = Payload::Bytes(serde_json::to_vec(body).unwrap_or_default());
        self.header("Content-Type", http::JSON)
    }

    pub fn stream<'b>(self, content_type: String, length: u64, open: Opener<'b>) -> Call<'b>
    where
        'a: 'b,
    {
        let Call { endpoint, method, route, query, headers, is_preparatory, .. } = self;
        let payload = Payload::Stream(length, open);
        Call { endpoint, method, route, query, headers, payload, is_preparatory }
            .header("Content-Type", content_type)
    }

    /// Marks a write that changes nothing until a later call, so that no precondition is checked for it.
    pub fn preparatory(self) -> Call<'a> {
        Call { is_preparatory: true, ..self }
    }

    pub(super) fn takes_effect(&self) -> bool {
        self.method != Method::GET && !self.is_preparatory
    }

    pub(super) fn body_length(&self) -> u64 {
        match &self.payload {
            Payload::Empty => 0,
            Payload::Bytes(bytes) => bytes.len() as u64,
            Payload::Stream(length, _) => *length,
        }
    }

    /// The request for one attempt.
    pub(super) fn request(&self, hosts: &Hosts, token: &str) -> Request<'_> {
        let (url, credential) = match &self.route {
            Route::Open(path) => {
                let mut url = format!("{}/open-apis{path}", hosts.open);
                for (name, value) in &self.query {
                    let separator = if url.contains('?') { '&' } else { '?' };
                    url += &format!("{separator}{}={}", url::encode(name), url::encode(value));
                }
                (url, ("Authorization", format!("Bearer {token}")))
            }
            Route::Mcp(header) => (format!("{}/mcp", hosts.mcp), (*header, token.to_owned())),
        };
        let body = match &self.payload {
            Payload::Empty => Body::Empty,
            Payload::Bytes(bytes) => Body::Bytes(bytes),
            Payload::Stream(length, open) => Body::Stream { length: *length, reader: open() },
        };
        let headers = self.headers.iter().cloned().chain([credential]).collect();
        Request { method: self.method.clone(), url, headers, body }
    }

    /// Where a read goes on that was redirected at `from`. The token stays behind once the host has changed.
    pub(super) fn redirected(&self, hosts: &Hosts, token: &str, from: &str, to: &str) -> Option<Request<'_>> {
        let mut request = self.request(hosts, token);
        let home = url::origin(&request.url).to_owned();
        request.url = url::resolve(from, to);
        if url::origin(from) != home || url::origin(&request.url) != home {
            request.headers.clone_from(&self.headers);
        }
        let stays_private = request.url.starts_with("https://")
            || (home.starts_with("http://") && url::is_private(&request.url));
        (self.method == Method::GET && stays_private).then_some(request)
    }

    pub(super) fn describe(&self, hosts: &Hosts) -> Description {
        let url = match &self.route {
            // A dry run writes `<ticket>` for what only an earlier reply could tell.
            Route::Open(path) => format!("/open-apis{path}").replace("%3C", "<").replace("%3E", ">"),
            Route::Mcp(_) => format!("{}/mcp", hosts.mcp),
        };
        let mut params = Map::new();
        for (name, value) in &self.query {
            let values = self.query.iter().filter(|(other, _)| other == name).map(|(_, value)| &**value);
            let is_repeated = values.clone().count() > 1;
            let shown = if is_repeated { values.collect() } else { Value::from(&**value) };
            params.insert(name.clone(), shown);
        }
        let body = match &self.payload {
            Payload::Bytes(bytes) => serde_json::from_slice(bytes).ok(),
            Payload::Empty | Payload::Stream(..) => None,
        };
        let params = (!params.is_empty()).then(|| params.into());
        Description { method: self.method.to_string(), url, params, body }
    }
}
