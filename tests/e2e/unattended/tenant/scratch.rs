//! The folder in which the assumptions are tried, and what a trial can find.

use std::time::Duration;

use serde_json::{Value, json};

use super::service::{Reply, Service};

pub const FILES: &str = "/drive/v1/files";
/// Longer than the two seconds within which larkferry trusts no time.
pub const SETTLE: Duration = Duration::from_secs(3);

pub enum Doubt {
    Refuted(String),
    /// A call on the way to the answer failed.
    Untried(String),
}

impl From<String> for Doubt {
    fn from(cause: String) -> Doubt {
        Doubt::Untried(cause)
    }
}

pub type Verdict = Result<(), Doubt>;
pub type Trial = fn(&Scratch) -> Verdict;

/// A folder of our own, inside the one that was named.
pub struct Scratch<'a> {
    pub service: &'a Service,
    pub folder: String,
    /// The folder that was named.
    pub parent: String,
}

impl Scratch<'_> {
    pub fn create<'a>(service: &'a Service, parent: &str) -> Result<Scratch<'a>, String> {
        let body = json!({"name": "larkferry tenant check", "folder_token": parent});
        Ok(Scratch {
            service,
            parent: parent.to_owned(),
            folder: text(&service.post(&format!("{FILES}/create_folder"), &body)?.data()?, "token")?,
        })
    }

    pub fn remove(&self) -> Result<(), String> {
        self.delete(&self.folder, "folder")
    }

    pub fn delete(&self, token: &str, kind: &str) -> Result<(), String> {
        let data =
            self.service.send("DELETE", &format!("{FILES}/{token}?type={kind}"), None, Vec::new())?.data()?;
        let Ok(task) = text(&data, "task_id") else { return Ok(()) };
        self.patiently("the deletion did not succeed", || {
            let data = self.service.get(&format!("{FILES}/task_check?task_id={task}"))?.data()?;
            Ok((data["status"] == "success").then_some(()))
        })
    }

    pub fn upload(&self, name: &str, content: &str, more: &[(&str, &str)]) -> Result<Reply, String> {
        let fields = [("file_name", name), ("parent_type", "explorer"), ("parent_node", &self.folder)];
        self.service.post_form(&format!("{FILES}/upload_all"), &[&fields, more].concat(), content)
    }

    pub fn put(&self, name: &str, content: &str) -> Result<String, String> {
        text(&self.upload(name, content, &[])?.data()?, "file_token")
    }

    pub fn overwrite(&self, name: &str, token: &str) -> Result<Value, Doubt> {
        self.upload(name, "new", &[("file_token", token)])?.data().map_err(Doubt::Refuted)
    }

    pub fn check_replaced(&self, token: &str, stored: &Value) -> Verdict {
        expect(stored["file_token"] == token, format!("it made a second file, {}", stored["file_token"]))?;
        let reply = self.download(token, None)?;
        expect(reply.is(200, "new"), format!("a download then gave {}", reply.describe()))
    }

    pub fn download(&self, token: &str, range: Option<(&str, &str)>) -> Result<Reply, String> {
        self.service.send("GET", &format!("{FILES}/{token}/download"), range, Vec::new())
    }

    pub fn entry(&self, token: &str) -> Result<Option<Value>, String> {
        let listing = self.service.get(&format!("{FILES}?folder_token={}", self.folder))?.data()?;
        Ok(listing["files"].as_array().into_iter().flatten().find(|entry| entry["token"] == token).cloned())
    }

    pub fn modified(&self, token: &str) -> Result<i64, String> {
        self.patiently("the file was not listed", || {
            Ok(self.entry(token)?.and_then(|entry| number(&entry["modified_time"])))
        })
    }

    pub fn patiently<T>(
        &self,
        failure: &str,
        ask: impl Fn() -> Result<Option<T>, String>,
    ) -> Result<T, String> {
        let answer = (0..20).find_map(|_| {
            (self.service.wait)(SETTLE);
            ask().transpose()
        });
        answer.unwrap_or_else(|| Err(format!("{failure} within a minute")))
    }
}

pub fn expect(holds: bool, finding: String) -> Verdict {
    if holds { Ok(()) } else { Err(Doubt::Refuted(finding)) }
}

pub fn text(data: &Value, field: &str) -> Result<String, String> {
    let text = data[field].as_str().filter(|text| !text.is_empty());
    text.map(str::to_owned).ok_or_else(|| format!("no {field} in {data}"))
}

pub fn number(value: &Value) -> Option<i64> {
    value.as_i64().or_else(|| value.as_str()?.parse().ok())
}

pub fn seconds(time: i64) -> i64 {
    if time > 100_000_000_000 { seconds(time / 1000) } else { time }
}
