//! Writing a reply.

use std::io::{self, Write};

use serde_json::Value;

use super::Bytes;

pub struct Response {
    pub status: u16,
    /// The failure code that the body carries, or 0. It is for the log and does not travel by itself.
    pub code: i64,
    pub body: Bytes,
    headers: Vec<(String, String)>,
}

impl Response {
    pub fn new(status: u16, content_type: &str, body: Bytes) -> Response {
        Response { status, code: 0, body, headers: Vec::new() }.header("Content-Type", content_type)
    }

    pub fn text(status: u16, text: impl Into<String>) -> Response {
        Response::new(status, "text/plain; charset=utf-8", text.into().into())
    }

    /// What the service answers on a route that it does not have.
    pub fn no_route() -> Response {
        Response::text(404, "404 page not found")
    }

    pub fn json(status: u16, body: &Value) -> Response {
        Response::new(status, "application/json; charset=utf-8", body.to_string().into())
    }

    pub fn failure(status: u16, code: i64, body: &Value) -> Response {
        Response { code, ..Response::json(status, body) }
    }

    /// Sets a header, in place of any other of that name.
    pub fn header(mut self, name: &str, value: impl ToString) -> Response {
        self.headers.retain(|(other, _)| !other.eq_ignore_ascii_case(name));
        self.headers.push((name.to_owned(), value.to_string()));
        self
    }

    pub fn header_unless_set(self, name: &str, value: impl ToString) -> Response {
        let is_set = self.headers.iter().any(|(other, _)| other.eq_ignore_ascii_case(name));
        if is_set { self } else { self.header(name, value) }
    }

    pub fn head(&self) -> String {
        self.head_ending_in(&format!("Content-Length: {}", self.body.len()))
    }

    pub fn head_without_length(&self) -> String {
        self.head_ending_in("Connection: close")
    }

    fn head_ending_in(&self, last_header: &str) -> String {
        let reason = if self.status < 300 { "OK" } else { "Not OK" };
        let headers: String =
            self.headers.iter().flat_map(|(name, value)| [name, ": ", value, "\r\n"]).collect();
        format!("HTTP/1.1 {} {reason}\r\n{headers}{last_header}\r\n\r\n", self.status)
    }

    pub fn send(&self, wire: &mut dyn Write) -> io::Result<()> {
        wire.write_all(self.head().as_bytes())?;
        wire.write_all(&self.body)
    }
}
