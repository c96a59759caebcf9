//! Plain calls to the service. larkferry's own would hide, by their retries and fallbacks, what is to be found out.

use std::time::Duration;

use serde_json::{Value, json};
use ureq::Agent;
use ureq::http::{Request, Response};

/// Keeps every endpoint under three calls a second.
const GAP: Duration = Duration::from_millis(400);

pub struct Service {
    agent: Agent,
    base: String,
    token: String,
    pub wait: Box<dyn Fn(Duration) + Sync>,
}

pub struct Reply(pub Response<Vec<u8>>);

impl Service {
    pub fn connect(
        agent: Agent,
        host: &str,
        [id, secret]: [String; 2],
        wait: Box<dyn Fn(Duration) + Sync>,
    ) -> Service {
        let service = Service {
            agent,
            base: format!("{}/open-apis", host.trim_end_matches('/')),
            token: String::new(),
            wait,
        };
        let reply = service
            .post("/auth/v3/tenant_access_token/internal", &json!({"app_id": id, "app_secret": secret}));
        let reply = reply.unwrap_or_else(|cause| panic!("cannot reach {host}: {cause}")).json();
        let token =
            reply["tenant_access_token"].as_str().unwrap_or_else(|| panic!("no token: {}", reply["msg"]));
        Service { token: token.to_owned(), ..service }
    }

    pub fn get(&self, path: &str) -> Result<Reply, String> {
        self.send("GET", path, None, Vec::new())
    }

    pub fn post(&self, path: &str, body: &Value) -> Result<Reply, String> {
        self.send_json("POST", path, body)
    }

    pub fn send_json(&self, method: &str, path: &str, body: &Value) -> Result<Reply, String> {
        self.send(
            method,
            path,
            Some(("Content-Type", "application/json; charset=utf-8")),
            body.to_string().into(),
        )
    }

    pub fn post_form(
        &self,
        path: &str,
        fields: &[(&str, &str)],
        content: impl AsRef<[u8]>,
    ) -> Result<Reply, String> {
        let head = |name: &str, extra: &str| {
            format!("--tenant-check\r\nContent-Disposition: form-data; name=\"{name}\"{extra}\r\n\r\n")
        };
        let size = content.as_ref().len().to_string();
        let fields = fields.iter().copied().chain([("size", size.as_str())]);
        let texts: String =
            fields.flat_map(|(name, value)| [head(name, ""), format!("{value}\r\n")]).collect();
        let opening = texts + &head("file", "; filename=\"file\"");
        let body = [opening.as_bytes(), content.as_ref(), b"\r\n--tenant-check--\r\n"].concat();
        self.send("POST", path, Some(("Content-Type", "multipart/form-data; boundary=tenant-check")), body)
    }

    pub fn send(
        &self,
        method: &str,
        path: &str,
        header: Option<(&str, &str)>,
        body: Vec<u8>,
    ) -> Result<Reply, String> {
        (self.wait)(GAP);
        let bearer = format!("Bearer {}", self.token);
        let headers =
            header.into_iter().chain((!self.token.is_empty()).then_some(("Authorization", bearer.as_str())));
        let head = Request::builder().method(method).uri(format!("{}{path}", self.base));
        let head = headers.fold(head, |head, (name, value)| head.header(name, value));
        let exchange = || -> Result<Reply, ureq::Error> {
            let response = if body.is_empty() {
                self.agent.run(head.body(())?)
            } else {
                self.agent.run(head.body(body)?)
            };
            let (head, mut body) = response?.into_parts();
            Ok(Reply(Response::from_parts(head, body.read_to_vec()?)))
        };
        exchange().map_err(|cause| cause.to_string())
    }
}

impl Reply {
    pub fn json(&self) -> Value {
        serde_json::from_slice(self.0.body()).unwrap_or_default()
    }

    pub fn data(&self) -> Result<Value, String> {
        let mut json = self.json();
        if json["code"] == 0 { Ok(json["data"].take()) } else { Err(self.describe()) }
    }

    pub fn header(&self, name: &str) -> &str {
        self.0.headers().get(name).and_then(|value| value.to_str().ok()).unwrap_or_default()
    }

    pub fn is(&self, status: u16, body: &str) -> bool {
        self.0.status() == status && self.0.body() == body.as_bytes()
    }

    pub fn describe(&self) -> String {
        format!("HTTP {} {:.300}", self.0.status().as_u16(), String::from_utf8_lossy(self.0.body()))
    }
}
