//! Each assumption, tried on files of its own.

use std::thread;
use std::time::Duration;

use serde_json::{Value, json};

use super::service::{Reply, Service};

const FILES: &str = "/drive/v1/files";
/// Longer than the two seconds within which larkferry trusts no time.
const SETTLE: Duration = Duration::from_secs(3);
const DAY: i64 = 86_400;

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

type Verdict = Result<(), Doubt>;
type Trial = fn(&Scratch) -> Verdict;

pub const ASSUMPTIONS: &[(&str, Trial)] = &[
    ("overwrite", an_overwrite_keeps_the_token),
    ("block overwrite", an_overwrite_in_blocks_keeps_the_token),
    ("overwrite time", an_overwrite_advances_the_time),
    ("history", history_names_the_latest_upload),
    ("time unit", times_are_seconds),
    ("server clock", times_agree_with_the_date_header),
    ("prompt listing", a_new_file_is_listed_at_once),
    ("ranges", a_range_is_honoured),
    ("attachments", a_file_is_marked_as_one),
    ("overlapping downloads", downloads_may_overlap),
    ("checksums", checksums_are_checked),
    ("empty files", empty_files_are_refused),
    ("deleted files", a_deleted_file_cannot_be_downloaded),
];

fn an_overwrite_keeps_the_token(scratch: &Scratch) -> Verdict {
    let token = scratch.put("overwrite", "old")?;
    scratch.check_replaced(&token, &scratch.overwrite("overwrite", &token)?)
}

fn an_overwrite_in_blocks_keeps_the_token(scratch: &Scratch) -> Verdict {
    let (service, token) = (scratch.service, scratch.put("blocks", "old")?);
    let terms = json!({"file_name": "blocks", "parent_type": "explorer", "parent_node": scratch.folder, "size": 3, "file_token": token});
    let id = text(&service.post(&format!("{FILES}/upload_prepare"), &terms)?.data()?, "upload_id")?;
    service.post_form(&format!("{FILES}/upload_part"), &[("upload_id", &id), ("seq", "0")], "new")?.data()?;
    let finish =
        service.post(&format!("{FILES}/upload_finish"), &json!({"upload_id": id, "block_num": 1}))?;
    scratch.check_replaced(&token, &finish.data()?)
}

fn an_overwrite_advances_the_time(scratch: &Scratch) -> Verdict {
    let token = scratch.put("time", "old")?;
    let before = scratch.modified(&token)?;
    (scratch.service.wait)(SETTLE);
    scratch.overwrite("time", &token)?;
    let after = scratch.modified(&token)?;
    expect(after > before, format!("the listed time went from {before} to {after}"))?;
    let query = json!({"request_docs": [{"doc_token": token, "doc_type": "file"}]});
    let metadata = scratch.service.post("/drive/v1/metas/batch_query", &query)?.data()?;
    let time = number(&metadata["metas"][0]["latest_modify_time"]).map(seconds);
    expect(time == Some(seconds(after)), format!("the listing says {after}, and the metadata {time:?}"))
}

fn history_names_the_latest_upload(scratch: &Scratch) -> Verdict {
    let token = scratch.put("history", "old")?;
    (scratch.service.wait)(SETTLE);
    let version = scratch.overwrite("history", &token)?["version"].take();
    let history = scratch.service.get(&format!("{FILES}/{token}/history?only_tag=true&page_size=20"))?;
    let history = history.data().map_err(Doubt::Refuted)?;
    let newest =
        history["items"].as_array().into_iter().flatten().max_by_key(|item| number(&item["edit_time"]));
    let agrees = newest.is_some_and(|item| !version.is_null() && item["version"] == version);
    expect(agrees, format!("the upload gave version {version}, and history {history}"))
}

fn times_are_seconds(scratch: &Scratch) -> Verdict {
    let time = scratch.modified(&scratch.put("unit", "text")?)?;
    expect(seconds(time) == time, format!("a new file is dated {time}"))
}

fn times_agree_with_the_date_header(scratch: &Scratch) -> Verdict {
    let reply = scratch.upload("clock", "text", &[])?;
    let time = seconds(scratch.modified(&text(&reply.data()?, "file_token")?)?);
    let date = reply.header("date");
    let clock =
        date.split(' ').nth(4).unwrap_or_default().split(':').filter_map(|part| part.parse::<i64>().ok());
    let apart = (clock.fold(0, |sum, part| sum * 60 + part) - time).rem_euclid(DAY);
    expect(apart.min(DAY - apart) <= 2, format!("a file stored at {date:?} is dated {time}"))
}

fn a_new_file_is_listed_at_once(scratch: &Scratch) -> Verdict {
    expect(scratch.entry(&scratch.put("listed", "text")?)?.is_some(), "the next listing lacked it".to_owned())
}

fn a_range_is_honoured(scratch: &Scratch) -> Verdict {
    let reply = scratch.download(&scratch.put("range", "0123456789")?, Some(("Range", "bytes=4-")))?;
    expect(reply.is(206, "456789") && reply.header("content-range") == "bytes 4-9/10", reply.describe())
}

fn a_file_is_marked_as_one(scratch: &Scratch) -> Verdict {
    let content = r#"{"code": 1061004, "msg": "a file that looks like an error"}"#;
    let reply = scratch.download(&scratch.put("error.json", content)?, None)?;
    expect(reply.is(200, content), reply.describe())?;
    expect(!reply.header("content-disposition").is_empty(), "it came without Content-Disposition".to_owned())
}

fn downloads_may_overlap(scratch: &Scratch) -> Verdict {
    let content = "x".repeat(1 << 20);
    let token = scratch.put("overlap", &content)?;
    // So that a refusal cannot be put down to the rate.
    (scratch.service.wait)(SETTLE);
    let replies = thread::scope(|scope| {
        [(); 4]
            .map(|()| scope.spawn(|| scratch.download(&token, None)))
            .map(|download| download.join().unwrap())
    });
    (scratch.service.wait)(SETTLE);
    replies.into_iter().try_for_each(|reply| {
        let reply = reply?;
        expect(reply.is(200, &content), reply.describe())
    })
}

fn checksums_are_checked(scratch: &Scratch) -> Verdict {
    scratch
        .upload("right checksum", "hello", &[("checksum", "103547413")])?
        .data()
        .map_err(Doubt::Refuted)?;
    let reply = scratch.upload("wrong checksum", "hello", &[("checksum", "1")])?;
    expect(reply.json()["code"] == 1_062_008, format!("a wrong one got {}", reply.describe()))
}

fn empty_files_are_refused(scratch: &Scratch) -> Verdict {
    let reply = scratch.upload("empty", "", &[])?;
    expect(reply.json()["code"] == 1_061_002, reply.describe())
}

fn a_deleted_file_cannot_be_downloaded(scratch: &Scratch) -> Verdict {
    let token = scratch.put("deleted", "text")?;
    scratch.delete(&token, "file")?;
    (scratch.service.wait)(SETTLE);
    let reply = scratch.download(&token, Some(("Range", "bytes=0-0")))?;
    let code = reply.json()["code"].as_i64().unwrap_or(reply.0.status().as_u16().into());
    expect([404, 1_061_003, 1_061_007].contains(&code), reply.describe())
}

/// A folder of our own, inside the one that was named.
pub struct Scratch<'a> {
    service: &'a Service,
    pub folder: String,
}

impl Scratch<'_> {
    pub fn create<'a>(service: &'a Service, parent: &str) -> Result<Scratch<'a>, String> {
        let body = json!({"name": "larkferry tenant check", "folder_token": parent});
        Ok(Scratch {
            service,
            folder: text(&service.post(&format!("{FILES}/create_folder"), &body)?.data()?, "token")?,
        })
    }

    pub fn remove(&self) -> Result<(), String> {
        self.delete(&self.folder, "folder")
    }

    fn delete(&self, token: &str, kind: &str) -> Result<(), String> {
        let data =
            self.service.send("DELETE", &format!("{FILES}/{token}?type={kind}"), None, Vec::new())?.data()?;
        let Ok(task) = text(&data, "task_id") else { return Ok(()) };
        self.patiently("the deletion did not succeed", || {
            let data = self.service.get(&format!("{FILES}/task_check?task_id={task}"))?.data()?;
            Ok((data["status"] == "success").then_some(()))
        })
    }

    fn upload(&self, name: &str, content: &str, more: &[(&str, &str)]) -> Result<Reply, String> {
        let fields = [("file_name", name), ("parent_type", "explorer"), ("parent_node", &self.folder)];
        self.service.post_form(&format!("{FILES}/upload_all"), &[&fields, more].concat(), content)
    }

    fn put(&self, name: &str, content: &str) -> Result<String, String> {
        text(&self.upload(name, content, &[])?.data()?, "file_token")
    }

    fn overwrite(&self, name: &str, token: &str) -> Result<Value, Doubt> {
        self.upload(name, "new", &[("file_token", token)])?.data().map_err(Doubt::Refuted)
    }

    fn check_replaced(&self, token: &str, stored: &Value) -> Verdict {
        expect(stored["file_token"] == token, format!("it made a second file, {}", stored["file_token"]))?;
        let reply = self.download(token, None)?;
        expect(reply.is(200, "new"), format!("a download then gave {}", reply.describe()))
    }

    fn download(&self, token: &str, range: Option<(&str, &str)>) -> Result<Reply, String> {
        self.service.send("GET", &format!("{FILES}/{token}/download"), range, Vec::new())
    }

    fn entry(&self, token: &str) -> Result<Option<Value>, String> {
        let listing = self.service.get(&format!("{FILES}?folder_token={}", self.folder))?.data()?;
        Ok(listing["files"].as_array().into_iter().flatten().find(|entry| entry["token"] == token).cloned())
    }

    fn modified(&self, token: &str) -> Result<i64, String> {
        self.patiently("the file was not listed", || {
            Ok(self.entry(token)?.and_then(|entry| number(&entry["modified_time"])))
        })
    }

    fn patiently<T>(&self, failure: &str, ask: impl Fn() -> Result<Option<T>, String>) -> Result<T, String> {
        let answer = (0..20).find_map(|_| {
            (self.service.wait)(SETTLE);
            ask().transpose()
        });
        answer.unwrap_or_else(|| Err(format!("{failure} within a minute")))
    }
}

fn expect(holds: bool, finding: String) -> Verdict {
    if holds { Ok(()) } else { Err(Doubt::Refuted(finding)) }
}

fn text(data: &Value, field: &str) -> Result<String, String> {
    let text = data[field].as_str().filter(|text| !text.is_empty());
    text.map(str::to_owned).ok_or_else(|| format!("no {field} in {data}"))
}

fn number(value: &Value) -> Option<i64> {
    value.as_i64().or_else(|| value.as_str()?.parse().ok())
}

fn seconds(time: i64) -> i64 {
    if time > 100_000_000_000 { seconds(time / 1000) } else { time }
}
