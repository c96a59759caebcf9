//! Exporting online documents.

use std::time::{Duration, Instant};

use serde::Deserialize;
use serde_json::json;

use super::download::attachment;
use crate::call::{Call, Format, Refusal, Reply, require, success};
use crate::drive::{NodeKind, Right, mint};
use crate::pending::{Export, ExportedFile};
use crate::state::State;

const BAD_PARAMETER: i64 = 1069904;
const KEPT_SECS: u32 = 600;
const TOO_LARGE: i64 = 107;
const LONGEST_MARKDOWN: usize = 10_000_000;

#[derive(Deserialize)]
struct Order {
    token: String,
    #[serde(rename = "type")]
    kind: NodeKind,
    file_extension: String,
    sub_id: Option<String>,
}

pub fn create(state: &mut State, call: &Call) -> Reply {
    let Order { token, kind, file_extension: extension, sub_id } = call.body(Format::Json, BAD_PARAMETER)?;
    require(token.len() <= 27, 400, BAD_PARAMETER, "token is at most 27 characters")?;
    require(formats(kind).contains(&extension.as_str()), 400, 1069918, "the format does not fit the type")?;
    require(extension != "csv" || sub_id.is_some(), 400, BAD_PARAMETER, "csv needs sub_id")?;
    let id = state.drive.find(&token).filter(|&id| state.drive[id].kind == kind);
    let id = id.ok_or_else(|| Refusal::new(404, 1069914, "invalid file token"))?;
    let (node, settings, ticket) = (&state.drive[id], &state.settings, mint::number());
    require(!node.deleted, 404, 1069906, "the document has been deleted")?;
    require(state.drive.allows(id, call.identity, Right::Download), 403, 1069902, "no permission")?;
    // No real office file: the format's name, then the document's text.
    let label =
        if settings.exports_vary { format!("[{extension} {ticket}] ") } else { format!("[{extension}] ") };
    let export = Export {
        document: id,
        identity: call.identity,
        extension,
        content: [label.as_bytes(), &node.content()].concat().into(),
        failure: node.export_failure,
        ready_at: call.request.arrived
            + Duration::from_secs(settings.export_secs.into()).div_f64(settings.rate_scale),
        polls_left: settings.export_polls,
        file_token: None,
    };
    state.pending.exports.insert(ticket.clone(), export);
    success(json!({"ticket": ticket}))
}

fn formats(kind: NodeKind) -> &'static [&'static str] {
    match kind {
        NodeKind::Doc | NodeKind::Docx => &["docx", "pdf"],
        NodeKind::Sheet => &["xlsx", "csv"],
        NodeKind::Bitable => &["xlsx", "csv", "base"],
        NodeKind::Slides => &["pptx", "pdf"],
        _ => &[],
    }
}

pub fn poll(state: &mut State, call: &Call) -> Reply {
    let export = state.pending.exports.get_mut(&call.token);
    let export = export.ok_or_else(|| Refusal::new(400, BAD_PARAMETER, "unknown ticket"))?;
    let node = &state.drive[export.document];
    require(
        call.query("token") == Some(&node.token),
        400,
        BAD_PARAMETER,
        "token is not the ticket's document",
    )?;
    require(call.identity == export.identity, 403, 1069902, "another identity began this export")?;
    require(!node.deleted, 410, 1069906, "the document has been deleted")?;
    let (status, message) = match export.failure {
        _ if export.polls_left > 0 || Instant::now() < export.ready_at => (2, ""),
        Some(status) => (status, "the export failed"),
        None => (0, "success"),
    };
    export.polls_left = export.polls_left.saturating_sub(1);
    if status == 0 && export.file_token.is_none() {
        let name = format!("{}.{}", node.name, export.extension);
        let file =
            ExportedFile { name, content: export.content.clone(), expires_ms: state.clock.after(KEPT_SECS) };
        state.pending.exported_files.insert(export.file_token.insert(mint::token()).clone(), file);
    }
    success(json!({"result": {
        "job_status": status,
        "job_error_msg": message,
        "file_token": export.file_token.as_deref().unwrap_or_default(),
        "file_name": node.name,
        "file_extension": export.extension,
        "file_size": if status == 0 { export.content.len() } else { 0 },
        "type": node.kind,
    }}))
}

pub fn download(state: &mut State, call: &Call) -> Reply {
    let file =
        state.pending.exported_files.get(&call.token).filter(|file| state.clock.now_ms() < file.expires_ms);
    let file = file.ok_or_else(|| Refusal::new(400, 1060001, "unknown or expired export"))?;
    Ok(attachment(200, &file.name, file.content.clone()))
}

pub fn markdown(state: &mut State, call: &Call) -> Reply {
    let is_valid = call.query("doc_type") == Some("docx") && call.query("content_type") == Some("markdown");
    require(is_valid, 400, 2889904, "doc_type must be docx, and content_type markdown")?;
    let id = call.query("doc_token").and_then(|token| state.drive.find(token));
    let id = id.filter(|&id| state.drive[id].kind == NodeKind::Docx);
    let id = id.ok_or_else(|| Refusal::new(400, 2889914, "invalid document token"))?;
    let (node, content) = (&state.drive[id], state.drive[id].content());
    require(!node.deleted, 403, 2889906, "the document has been deleted")?;
    require(state.drive.allows(id, call.identity, Right::Download), 403, 2889902, "no permission")?;
    let fits = content.len() <= LONGEST_MARKDOWN && node.export_failure != Some(TOO_LARGE);
    require(fits, 500, 2889925, "the content is over 10 MB")?;
    require(node.export_failure.is_none(), 500, 2889901, "resource expired")?;
    success(json!({"content": String::from_utf8_lossy(&content)}))
}
