//! Importing a staged file as a new online document.

use std::time::{Duration, Instant};

use serde::Deserialize;
use serde_json::json;

use super::link;
use crate::call::{Call, Format, Refusal, Reply, require, success};
use crate::document::{Media, Purpose, parse, render::Layout};
use crate::drive::{Id, NodeKind, Right, mint};
use crate::http::Bytes;
use crate::pending::{Fate, Import, Progress};
use crate::state::State;

const BAD_PARAMETER: i64 = 1069904;
const MOST_BLOCKS: usize = 20_000;
const CLASH: &str = "call CreateObjNode return error code, code: 232140101";

#[derive(Deserialize)]
struct Order {
    file_extension: String,
    file_token: String,
    #[serde(rename = "type")]
    kind: NodeKind,
    point: Point,
}

#[derive(Deserialize)]
struct Point {
    mount_type: u8,
    mount_key: String,
}

pub fn create(state: &mut State, call: &Call) -> Reply {
    let Order { file_extension, file_token, kind, point } = call.body(Format::Json, BAD_PARAMETER)?;
    require(point.mount_type == 1, 400, BAD_PARAMETER, "mount_type must be 1")?;
    let most = size_limit(&file_extension, kind)
        .ok_or_else(|| Refusal::new(400, 1069911, "the type does not fit the extension"))?;
    let folder = if point.mount_key.is_empty() {
        Some(state.drive.root())
    } else {
        state.drive.find_live(&point.mount_key, NodeKind::Folder)
    };
    let folder = folder.filter(|&id| state.drive.allows(id, call.identity, Right::Edit));
    let folder =
        folder.ok_or_else(|| Refusal::new(403, 1069908, "mount point not found or no permission"))?;
    let Some(Media { name, content, purpose: Purpose::Import { obj_type, extension, expires_ms } }) =
        state.media.get(&file_token)
    else {
        return Err(Refusal::new(404, 1069907, "file token not found"));
    };
    let (stem, named_extension) = name.rsplit_once('.').unwrap_or((name, ""));
    require(state.clock.now_ms() < *expires_ms, 400, 1069913, "the staged file has expired")?;
    require(
        *extension == file_extension && named_extension == file_extension,
        400,
        1069910,
        "the extensions differ",
    )?;
    require(NodeKind::parse(obj_type) == Some(kind), 400, 1069911, "the types differ")?;
    require(content.len() <= most, 400, 1069909, "the file is too large")?;
    let (title, content) =
        (call.field("file_name").unwrap_or(stem).to_owned(), without_label(content, extension));
    let (fate, settings, ticket) = (next_fate(state, &title, folder), &state.settings, mint::number());
    let import = Import {
        title,
        kind,
        folder,
        identity: call.identity,
        content,
        fate,
        ready_at: call.request.arrived
            + Duration::from_secs(settings.import_secs.into()).div_f64(settings.rate_scale),
        polls_left: settings.import_polls,
        progress: Progress::Running,
    };
    state.media.remove(&file_token);
    state.pending.imports.insert(ticket.clone(), import);
    success(json!({"ticket": ticket}))
}

fn size_limit(extension: &str, kind: NodeKind) -> Option<usize> {
    let mebibytes = match (extension, kind) {
        ("docx" | "doc", NodeKind::Docx) => 600,
        ("xlsx", NodeKind::Sheet | NodeKind::Bitable) => 800,
        ("csv", NodeKind::Bitable) => 100,
        ("pptx", NodeKind::Slides) => 500,
        ("md" | "mark" | "markdown" | "txt" | "html", NodeKind::Docx)
        | ("csv" | "xls", NodeKind::Sheet)
        | ("base", NodeKind::Bitable) => 20,
        _ => return None,
    };
    Some(mebibytes << 20)
}

/// An export here is its format's name in brackets and then the text, which importing it gives back.
fn without_label(content: &Bytes, extension: &str) -> Bytes {
    let is_export =
        ["] ", " 7"].iter().any(|next| content.starts_with(format!("[{extension}{next}").as_bytes()));
    let end = if is_export { content.iter().position(|&byte| byte == b']') } else { None };
    content.slice(end.map_or(0, |end| end + 2)..content.len())
}

fn next_fate(state: &mut State, title: &str, folder: Id) -> Fate {
    if state
        .pending
        .imports
        .values()
        .any(|other| other.folder == folder && other.progress == Progress::Running)
    {
        return Fate { clash: true, ..Fate::default() };
    }
    let is_due = |fate: &&mut Fate| {
        fate.times != Some(0) && fate.title.as_deref().is_none_or(|wanted| wanted == title)
    };
    let Some(fate) = state.pending.import_fates.iter_mut().find(is_due) else { return Fate::default() };
    fate.times = fate.times.map(|times| times - 1);
    fate.clone()
}

/// A job ends in its own time, whether or not anyone is still polling it.
pub fn finish_due(state: &mut State) {
    let now = Instant::now();
    let is_due =
        |_: &String, import: &mut Import| import.progress == Progress::Running && import.ready_at <= now;
    for (ticket, mut import) in state.pending.imports.extract_if(.., is_due).collect::<Vec<_>>() {
        import.progress = import.finish(state).map_or(Progress::Failed, Progress::Made);
        state.pending.imports.insert(ticket, import);
    }
}

impl Import {
    fn finish(&mut self, state: &mut State) -> Option<Id> {
        if self.fate.clash {
            self.fate.job_status = 3;
        } else if state.drive[self.folder].deleted {
            self.fate.job_status = 117;
        }
        if self.fate.job_status != 0 {
            return None;
        }
        let Ok(id) = super::create(state, self.identity, self.folder, &self.title, self.kind) else {
            self.fate.job_status = 105;
            return None;
        };
        let content = self.surviving_content();
        state.drive.write(id, content, state.clock.now_ms());
        Some(id)
    }

    fn surviving_content(&mut self) -> Bytes {
        let text = String::from_utf8_lossy(&self.content);
        if self.fate.cut.is_some() {
            return text[..text.floor_char_boundary(text.len() / 2)].to_owned().into();
        }
        let blocks = if self.kind == NodeKind::Docx && text.len() > MOST_BLOCKS {
            parse::blocks(&text)
        } else {
            Vec::new()
        };
        if blocks.len() <= MOST_BLOCKS {
            return self.content.clone();
        }
        self.fate.cut = Some(1000);
        Layout::of(&blocks[..MOST_BLOCKS]).text.into()
    }
}

pub fn poll(state: &mut State, call: &Call) -> Reply {
    let import = state.pending.imports.get_mut(&call.token);
    let import = import.ok_or_else(|| Refusal::new(400, BAD_PARAMETER, "unknown ticket"))?;
    require(call.identity == import.identity, 403, 1069902, "another identity began this import")?;
    let progress = if import.polls_left > 0 { Progress::Running } else { import.progress };
    import.polls_left = import.polls_left.saturating_sub(1);
    let (kind, fate) = (import.kind, import.fate.clone());
    let mut result = match progress {
        Progress::Running if state.settings.imports_pend_as_done => json!({"job_status": 0, "token": ""}),
        Progress::Running => json!({"job_status": 2, "job_error_msg": ""}),
        Progress::Failed => {
            json!({"job_status": fate.job_status, "job_error_msg": if fate.clash { CLASH } else { "the import failed" }})
        }
        Progress::Made(id) => json!({
            "job_status": 0,
            "job_error_msg": "success",
            "token": state.drive[id].token,
            "url": link(state, &state.drive[id]),
            "extra": Vec::from_iter(fate.cut.map(|code| code.to_string())),
        }),
    };
    result["type"] = json!(kind);
    success(json!({"result": result}))
}
