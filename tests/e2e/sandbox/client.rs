//! A bare client that retries nothing and forgives nothing.

use serde_json::Value;
use ureq::http::{HeaderMap, Request};

use crate::support::Drive;

pub const FILES: &str = "/open-apis/drive/v1/files";

pub struct Client {
    pub drive: Drive,
    pub token: String,
}

pub struct Answer {
    pub status: u16,
    pub bytes: Vec<u8>,
    /// Null if the body is not JSON.
    pub json: Value,
    headers: HeaderMap,
}

impl Answer {
    pub fn header(&self, name: &str) -> &str {
        self.headers.get(name).map_or("", |value| value.to_str().unwrap())
    }

    /// The HTTP status and the envelope's code.
    pub fn verdict(&self) -> (u16, i64) {
        (self.status, self.json["code"].as_i64().unwrap_or(-1))
    }

    #[track_caller]
    pub fn data(&self) -> Value {
        assert_eq!(self.verdict(), (200, 0), "{}", self.json);
        self.json["data"].clone()
    }
}

#[track_caller]
pub fn text(value: &Value) -> String {
    value.as_str().expect("a string").to_owned()
}

impl Client {
    pub fn new() -> Client {
        let drive = Drive::start();
        Client { token: drive.access_token("bot"), drive }
    }

    pub fn send(
        &self,
        method: &str,
        path: &str,
        headers: &[(&str, &str)],
        body: &[u8],
    ) -> Result<Answer, ureq::Error> {
        let request = Request::builder().method(method).uri(format!("{}{path}", self.drive.url));
        let request = headers.iter().fold(request, |request, &(name, value)| request.header(name, value));
        let (head, mut body) = self.drive.agent().run(request.body(body)?)?.into_parts();
        let bytes = body.with_config().limit(u64::MAX).read_to_vec()?;
        let json = serde_json::from_slice(&bytes).unwrap_or_default();
        Ok(Answer { status: head.status.as_u16(), bytes, json, headers: head.headers })
    }

    /// With the access token and one more header.
    pub fn authorized(
        &self,
        method: &str,
        path: &str,
        header: (&str, &str),
        body: &[u8],
    ) -> Result<Answer, ureq::Error> {
        self.send(method, path, &[("Authorization", &format!("Bearer {}", self.token)), header], body)
    }

    pub fn try_call(&self, method: &str, path: &str, body: &Value) -> Result<Answer, ureq::Error> {
        self.authorized(method, path, ("Content-Type", "application/json"), body.to_string().as_bytes())
    }

    pub fn call(&self, method: &str, path: &str, body: Value) -> Answer {
        self.try_call(method, path, &body).unwrap()
    }

    pub fn get(&self, path: &str) -> Answer {
        self.authorized("GET", path, ("Accept", "*/*"), &[]).unwrap()
    }

    pub fn download(&self, token: &str, range: &str) -> Result<Answer, ureq::Error> {
        self.authorized("GET", &format!("{FILES}/{token}/download"), ("Range", range), &[])
    }

    pub fn list(&self, query: &str) -> Answer {
        self.get(&format!(
            "{FILES}?folder_token={}&order_by=CreatedTime&direction=ASC&{query}",
            self.drive.folder
        ))
    }

    pub fn listed_names(&self, query: &str) -> Vec<String> {
        self.list(query).data()["files"].as_array().unwrap().iter().map(|file| text(&file["name"])).collect()
    }

    pub fn try_create_folder(&self, name: &str) -> Result<Answer, ureq::Error> {
        let body = serde_json::json!({"name": name, "folder_token": self.drive.folder});
        self.try_call("POST", &format!("{FILES}/create_folder"), &body)
    }

    pub fn create_folder(&self, name: &str) -> Answer {
        self.try_create_folder(name).unwrap()
    }

    /// Later fields take the place of earlier ones.
    pub fn multipart(&self, route: &str, fields: &[(&str, &str)], file: &[u8]) -> Answer {
        self.post_parts(&format!("{FILES}/{route}"), fields, file)
    }

    pub fn upload_media(&self, name: &str, content: &[u8], more: &[(&str, &str)]) -> Answer {
        self.post_parts(
            "/open-apis/drive/v1/medias/upload_all",
            &[&[("file_name", name)], more].concat(),
            content,
        )
    }

    fn post_parts(&self, path: &str, fields: &[(&str, &str)], file: &[u8]) -> Answer {
        let size = file.len().to_string();
        let fields = [("size", size.as_str())].into_iter().chain(fields.iter().copied());
        let mut body = Vec::new();
        for (name, value) in fields.map(|(name, value)| (name, value.as_bytes())).chain([("file", file)]) {
            let head = format!("--edge\r\nContent-Disposition: form-data; name=\"{name}\"\r\n\r\n");
            body.extend([head.as_bytes(), value, b"\r\n"].concat());
        }
        body.extend(b"--edge--\r\n");
        let content_type = ("Content-Type", "multipart/form-data; boundary=edge");
        self.authorized("POST", path, content_type, &body).unwrap()
    }

    pub fn upload(&self, name: &str, content: &[u8], more: &[(&str, &str)]) -> Answer {
        let fields = [("file_name", name), ("parent_type", "explorer"), ("parent_node", &self.drive.folder)];
        self.multipart("upload_all", &[&fields, more].concat(), content)
    }
}
