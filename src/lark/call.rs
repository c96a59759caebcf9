//! A request that can be sent more than once, and the rules of the endpoint that it goes to.

use std::io::Read;

use serde::Serialize;

use crate::auth::Hosts;
use crate::http::{self, Body, Method, Request, url};

pub struct Endpoint {
    /// The key of its pacer, and its name in `--stats`.
    pub name: &'static str,
    pub per_second: f64,
    pub overlap: Overlap,
    pub repeat: Repeat,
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
        Endpoint { name, per_second, overlap: Overlap::Free, repeat: Repeat::Safe }
    }

    pub const fn write(name: &'static str, per_second: f64) -> Endpoint {
        Endpoint { name, per_second, overlap: Overlap::Free, repeat: Repeat::AfterRefusal }
    }

    /// One of the calls that Drive limits to five a second.
    pub const fn drive(name: &'static str, overlap: Overlap, repeat: Repeat) -> Endpoint {
        Endpoint { name, per_second: 5.0, overlap, repeat }
    }
}

pub struct Call<'a> {
    pub(super) endpoint: &'a Endpoint,
    method: Method,
    route: Route,
    headers: Vec<(&'static str, String)>,
    payload: Payload<'a>,
}

enum Route {
    /// A path and query below `/open-apis`.
    Open(String),
    /// The MCP endpoint, which takes the token in this header.
    Mcp(&'static str),
}

/// Opens a body afresh for each attempt.
pub type Opener<'a> = &'a dyn Fn() -> Box<dyn Read + 'a>;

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
            headers: Vec::new(),
            payload: Payload::Empty,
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
        if let Route::Open(path) = &mut self.route {
            let separator = if path.contains('?') { '&' } else { '?' };
            *path += &format!("{separator}{}={}", url::encode(name), url::encode(value));
        }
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

    pub fn stream(mut self, content_type: String, length: u64, open: Opener<'a>) -> Call<'a> {
        self.payload = Payload::Stream(length, open);
        self.header("Content-Type", content_type)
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
                (format!("{}/open-apis{path}", hosts.open), ("Authorization", format!("Bearer {token}")))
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

    /// Where a redirected read goes on. The token stays behind unless the host is the same.
    pub(super) fn redirected(&self, hosts: &Hosts, token: &str, location: &str) -> Option<Request<'_>> {
        let mut request = self.request(hosts, token);
        let home = url::origin(&request.url).to_owned();
        request.url =
            if location.starts_with('/') { format!("{home}{location}") } else { location.to_owned() };
        if url::origin(&request.url) != home {
            request.headers.clone_from(&self.headers);
        }
        let stays_private = request.url.starts_with("https://")
            || (home.starts_with("http://") && url::is_private(&request.url));
        (self.method == Method::GET && stays_private).then_some(request)
    }
}
