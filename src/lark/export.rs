//! Turning an online document into a file.

use serde::{Deserialize, Serialize};
use serde_json::json;

use super::types::lenient_number;
use super::{Call, Client, Endpoint, NodeType, Token, download, reply};
use crate::error::{Error, ErrorKind, Result};
use crate::http::url;

const RATE: f64 = 100.0 / 60.0;
/// A task that is created twice only expires unused, so creating one is as safe as a read.
const CREATE: Endpoint = Endpoint::read("export_create", RATE);
const POLL: Endpoint = Endpoint::read("export_poll", RATE);
const FETCH: Endpoint = Endpoint::read("export_download", RATE);
const MARKDOWN: Endpoint = Endpoint::read("export_markdown", 5.0);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Format {
    Base,
    Csv,
    Docx,
    #[serde(alias = "md")]
    Markdown,
    Pdf,
    Pptx,
    Xlsx,
}

impl Format {
    /// What the service offers for a whole document, the most faithful editable format first.
    pub fn offered_for(node_type: NodeType) -> &'static [Format] {
        match node_type {
            NodeType::Docx => &[Format::Docx, Format::Markdown, Format::Pdf],
            NodeType::Doc => &[Format::Docx, Format::Pdf],
            NodeType::Sheet => &[Format::Xlsx],
            // A base is the service's own snapshot, which nothing else can open.
            NodeType::Bitable => &[Format::Xlsx, Format::Base],
            NodeType::Slides => &[Format::Pptx, Format::Pdf],
            _ => &[],
        }
    }

    /// As `--file-extension` spells it.
    pub fn name(self) -> &'static str {
        if self == Format::Markdown { "markdown" } else { self.extension() }
    }

    pub fn extension(self) -> &'static str {
        match self {
            Format::Base => "base",
            Format::Csv => "csv",
            Format::Docx => "docx",
            Format::Markdown => "md",
            Format::Pdf => "pdf",
            Format::Pptx => "pptx",
            Format::Xlsx => "xlsx",
        }
    }
}

pub struct Order<'a> {
    pub document: &'a Token,
    pub node_type: NodeType,
    pub format: Format,
    /// The one sheet or table that a CSV holds.
    pub sub_id: Option<&'a str>,
    /// A base without its records.
    pub only_schema: bool,
}

impl Order<'_> {
    /// The request that starts a task.
    pub fn body(&self) -> serde_json::Value {
        let mut body = json!({"token": self.document, "type": self.node_type, "file_extension": self.format.extension()});
        if let Some(sub_id) = self.sub_id {
            body["sub_id"] = sub_id.into();
        }
        if self.only_schema {
            body["only_schema"] = true.into();
        }
        body
    }
}

/// A finished task's file, which can be fetched for ten minutes.
pub struct Product {
    pub token: Token,
    pub name: Option<String>,
    pub size: Option<u64>,
}

pub enum Job {
    Pending { status: i64 },
    Done(Product),
}

pub fn start_call(order: &Order) -> Call<'static> {
    Call::post(&CREATE, "/drive/v1/export_tasks").json(&order.body())
}

pub fn poll_call(ticket: &str, document: &Token) -> Call<'static> {
    Call::get(&POLL, format!("/drive/v1/export_tasks/{}", url::encode(ticket)))
        .query("token", document.as_str())
}

pub fn fetch_call(product: &Token) -> Call<'static> {
    download::for_bytes(&FETCH, format!("/drive/v1/export_tasks/file/{}/download", product.segment()))
}

pub fn markdown_call(document: &Token) -> Call<'static> {
    Call::get(&MARKDOWN, "/docs/v1/content")
        .query("doc_token", document.as_str())
        .query("doc_type", "docx")
        .query("content_type", "markdown")
}

impl Client {
    /// Starts a task, and returns its ticket.
    pub fn start_export(&self, order: &Order) -> Result<String> {
        #[derive(Deserialize)]
        struct Reply {
            ticket: String,
        }
        Ok(self.data::<Reply>(&start_call(order))?.ticket)
    }

    pub fn poll_export(&self, ticket: &str, document: &Token) -> Result<Job> {
        #[derive(Deserialize)]
        struct Reply {
            result: Option<Task>,
        }
        #[derive(Default, Deserialize)]
        struct Task {
            job_status: Option<i64>,
            job_error_msg: Option<String>,
            file_token: Option<String>,
            file_name: Option<String>,
            #[serde(default, deserialize_with = "lenient_number")]
            file_size: Option<u64>,
        }
        let task = self.data::<Reply>(&poll_call(ticket, document))?.result.unwrap_or_default();
        match (task.job_status.unwrap_or(0), Token::non_empty(task.file_token)) {
            (0, Some(token)) => Ok(Job::Done(Product {
                token,
                name: task.file_name,
                size: task.file_size.filter(|size| *size > 0),
            })),
            (status @ 0..=2, _) => Ok(Job::Pending { status }),
            (status, _) => Err(task_failure(status, task.job_error_msg.as_deref().unwrap_or_default())),
        }
    }

    /// A docx as Markdown, which needs no task. Images are not embedded.
    pub fn markdown(&self, document: &Token) -> Result<String> {
        #[derive(Deserialize)]
        struct Reply {
            content: String,
        }
        Ok(self.data::<Reply>(&markdown_call(document))?.content)
    }
}

fn task_failure(status: i64, message: &str) -> Error {
    let (kind, cause, hint) = match status {
        107 | 6000 => (
            ErrorKind::FileSizeLimit,
            "it is too large, or has too many images",
            "try another format, or split it",
        ),
        108 => (ErrorKind::ServiceFault, "the service timed out", "try again later"),
        109 | 110 => {
            (ErrorKind::PermissionDenied, "no permission", "allow this identity to export the document")
        }
        111 | 123 => (ErrorKind::NotFound, "it was deleted", "check the token"),
        122 => (ErrorKind::Conflict, "it is being copied", "try again later"),
        _ => (ErrorKind::ServiceFault, "an internal error", "try again later"),
    };
    let message = reply::excerpt(message);
    Error::new(kind, format!("the export failed: {cause} [{status}] {message}").trim_end())
        .with_code(status)
        .with_hint(hint)
}
