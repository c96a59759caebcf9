//! Turning a file into a new online document.

use serde::Deserialize;
use serde_json::json;

use super::types::{lenient_number, lenient_text};
use super::{Call, Client, Endpoint, NodeType, Token, reply};
use crate::error::{Error, ErrorKind, Reach, Result};
use crate::http::url;

const CREATE: Endpoint = Endpoint::write("import_create", 100.0 / 60.0);
const POLL: Endpoint = Endpoint::read("import_poll", 1000.0 / 60.0);

/// Each extension, a type that it can become, and the most mebibytes that it may have for that.
const CONVERSIONS: [(&str, NodeType, u64); 14] = [
    ("docx", NodeType::Docx, 600),
    ("doc", NodeType::Docx, 600),
    ("md", NodeType::Docx, 20),
    ("mark", NodeType::Docx, 20),
    ("markdown", NodeType::Docx, 20),
    ("txt", NodeType::Docx, 20),
    ("html", NodeType::Docx, 20),
    ("xlsx", NodeType::Sheet, 800),
    ("xls", NodeType::Sheet, 20),
    ("csv", NodeType::Sheet, 20),
    ("xlsx", NodeType::Bitable, 800),
    ("csv", NodeType::Bitable, 100),
    ("base", NodeType::Bitable, 20),
    ("pptx", NodeType::Slides, 500),
];
/// In the message of a task that met another import into its folder.
const CLASHES: [&str; 3] = ["232140100", "232140101", "233523001"];
const TIMED_OUT: i64 = 108;
const STAGED_FILE_EXPIRED: [i64; 2] = [121, 1_069_913];

/// A kind of file, and the type of document that the service can make of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Conversion {
    pub extension: &'static str,
    pub node_type: NodeType,
    pub max_size: u64,
}

impl Conversion {
    pub fn all() -> impl Iterator<Item = Conversion> {
        let of = |(extension, node_type, mib)| Conversion { extension, node_type, max_size: mib << 20 };
        CONVERSIONS.into_iter().map(of)
    }

    /// What a file of this name can become, the usual type first.
    pub fn offered_for(name: &str) -> impl Iterator<Item = Conversion> {
        let extension = name.rsplit_once('.').map_or("", |(_, extension)| extension);
        Conversion::all().filter(move |conversion| conversion.extension.eq_ignore_ascii_case(extension))
    }
}

pub struct Order<'a> {
    pub conversion: Conversion,
    pub title: &'a str,
    /// `None` for the top of the Drive.
    pub folder: Option<&'a Token>,
    /// An existing base that takes the tables.
    pub into: Option<&'a Token>,
}

impl Order<'_> {
    /// The request that starts a task.
    pub fn call(&self, staged: &Token) -> Call<'static> {
        let mut body = json!({
            "file_extension": self.conversion.extension,
            "file_token": staged,
            "type": self.conversion.node_type,
            "file_name": self.title,
            "point": {"mount_type": 1, "mount_key": self.folder.map_or("", Token::as_str)},
        });
        if let Some(base) = self.into {
            body["token"] = base.as_str().into();
        }
        Call::post(&CREATE, "/drive/v1/import_tasks").json(&body)
    }
}

pub enum Job {
    Pending {
        status: i64,
    },
    Done(Imported),
    /// It made no document.
    Failed(Error),
}

pub struct Imported {
    pub token: Token,
    pub node_type: Option<NodeType>,
    pub url: Option<String>,
    /// The service's codes for content that it left out, among other things; see `cut_short`.
    pub extra: Vec<String>,
}

pub fn poll_call(ticket: &str) -> Call<'static> {
    Call::get(&POLL, format!("/drive/v1/import_tasks/{}", url::encode(ticket)))
}

impl Client {
    /// Starts a task, and returns its ticket. After an error that is `Uncertain`, a task may be running.
    pub fn start_import(&self, order: &Order, staged: &Token) -> Result<String> {
        #[derive(Deserialize)]
        struct Reply {
            #[serde(default, deserialize_with = "lenient_text")]
            ticket: Option<String>,
        }
        self.send(&order.call(staged), |response| {
            let Reply { ticket } = reply::data(response)?;
            ticket.ok_or_else(|| reply::unintelligible(response, &"it has no ticket"))
        })
    }

    pub fn poll_import(&self, ticket: &str) -> Result<Job> {
        #[derive(Deserialize)]
        struct Reply {
            result: Option<Task>,
        }
        #[derive(Default, Deserialize)]
        #[serde(default)]
        struct Task {
            #[serde(deserialize_with = "lenient_number")]
            job_status: Option<u64>,
            job_error_msg: Option<String>,
            token: Option<String>,
            #[serde(rename = "type")]
            node_type: Option<NodeType>,
            #[serde(deserialize_with = "lenient_text")]
            url: Option<String>,
            extra: serde_json::Value,
        }
        let Task { job_status, job_error_msg, token, node_type, url, extra } =
            self.data::<Reply>(&poll_call(ticket))?.result.unwrap_or_default();
        let code = |code: &serde_json::Value| code.as_str().map_or_else(|| code.to_string(), str::to_owned);
        let extra =
            extra.as_array().into_iter().flatten().map(code).filter(|code| !code.is_empty()).collect();
        Ok(match (job_status.unwrap_or(0) as i64, Token::non_empty(token)) {
            (0, Some(token)) => Job::Done(Imported { token, node_type, url, extra }),
            (status @ 0..=2, _) => Job::Pending { status },
            (status, _) => Job::Failed(task_failure(status, job_error_msg.as_deref().unwrap_or_default())),
        })
    }
}

/// How often an import that failed in this way is worth another try.
pub fn retries_for(error: &Error) -> u32 {
    match error.code {
        _ if CLASHES.iter().any(|code| error.message.contains(code)) => 3,
        Some(code) if code == TIMED_OUT || STAGED_FILE_EXPIRED.contains(&code) => 1,
        _ => 0,
    }
}

/// The failure of an import that made a document without all of the content, if it did. Only the numbers in
/// `extra` are codes: a clean import has been seen to give `_pod_name` there.
pub fn cut_short(extra: &[String]) -> Option<Error> {
    let describe = |code: &String| {
        let what = match code.as_str() {
            "1000" => "blocks past the first 20,000",
            "1001" => "table cells past the first 2,000",
            "1002" => "table columns past the first 100",
            "1003" => "the end of a very long paragraph",
            "2000" | "3003" => "columns",
            "2001" | "3004" => "cells",
            "2005" => "the end of a long cell",
            "1005" | "2002" | "2004" | "3000" | "3001" | "3005" | "3006" => "images",
            "2003" => "what the storage had no room for",
            _ => "some content",
        };
        format!("{what} [{code}]")
    };
    let lost: Vec<String> = extra.iter().filter(|code| code.parse::<u64>().is_ok()).map(describe).collect();
    (!lost.is_empty()).then(|| {
        Error::new(ErrorKind::ImportIncomplete, format!("the import left out {}", lost.join(", ")))
            .with_hint("the document holds the rest, and the file still has it all: split the file, and import the parts")
    })
}

fn task_failure(status: i64, message: &str) -> Error {
    const LATER: &str = "try again later";
    let (kind, cause, hint) = match status {
        _ if CLASHES.iter().any(|code| message.contains(code)) => {
            (ErrorKind::Conflict, "another import into the folder got in its way", LATER)
        }
        TIMED_OUT => (ErrorKind::ServiceFault, "the service timed out", LATER),
        3 | 101..=103 | 106 | 109 | 114 | 5000 => (ErrorKind::ServiceFault, "an internal error", LATER),
        121 => (ErrorKind::ServiceFault, "the uploaded file expired", LATER),
        122 => (ErrorKind::Conflict, "the document is being copied", LATER),
        104 => (ErrorKind::QuotaExceeded, "the tenant's storage is full", "delete files and empty the trash"),
        105 => (ErrorKind::SiblingLimit, "the folder is full", "a folder holds at most 1,500 items"),
        110 | 116 => (ErrorKind::PermissionDenied, "no permission", "allow this identity to edit the folder"),
        117 | 119 => (ErrorKind::ParentMissing, "the folder is not there", "check the folder's token"),
        115 | 7000..=7002 => (ErrorKind::FileSizeLimit, "the content is too large", "split the file"),
        100 => (ErrorKind::InvalidParameters, "the file is encrypted", "save it without a password"),
        112 | 113 | 118 | 120 | 129 => (
            ErrorKind::InvalidParameters,
            "the file is not what its extension says, or is corrupt",
            "open the file, and save it again",
        ),
        _ => (ErrorKind::Api, "the service refused the file", "try to import it in the browser"),
    };
    Error::new(kind, format!("the import failed: {cause} [{status}] {message}").trim_end())
        .with_code(status)
        .with_hint(hint)
        .with_reach(if kind == ErrorKind::QuotaExceeded { Reach::Batch } else { Reach::Item })
}
