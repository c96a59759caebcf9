//! The table of the service's endpoints.

use crate::api::{auth, comments, docs_ai, download, export, listing, mcp, meta, tree, upload, wiki};
use crate::call::{Call, Reply};
use crate::http::encoding::percent_decode;
use crate::limits::Rate;
use crate::state::State;

type Handler = fn(&mut State, &Call) -> Reply;

pub struct Endpoint {
    /// What faults and the log call it.
    pub name: &'static str,
    /// The method and the path, in which `*` is any one segment; then, after a space, any MCP tool.
    route: &'static str,
    pub handler: Handler,
    /// Any one of these opens it. `None` means that the gateway asks for no token.
    pub scopes: Option<&'static [&'static str]>,
    /// Breaches of these are throttling by the gateway.
    pub rates: &'static [Rate],
    pub drive_limit: DriveLimit,
    pub writes: bool,
}

/// How an endpoint stands to Drive's own limit of five calls a second.
#[derive(Clone, Copy, PartialEq)]
pub enum DriveLimit {
    Exempt,
    MayOverlap,
    Alone,
}

const fn route(name: &'static str, route: &'static str, handler: Handler) -> Endpoint {
    Endpoint {
        name,
        route,
        handler,
        scopes: None,
        rates: &[],
        drive_limit: DriveLimit::Exempt,
        writes: false,
    }
}

impl Endpoint {
    const fn scopes(self, scopes: &'static [&'static str]) -> Endpoint {
        Endpoint { scopes: Some(scopes), ..self }
    }

    const fn rates(self, rates: &'static [Rate]) -> Endpoint {
        Endpoint { rates, ..self }
    }

    const fn limit(self, drive_limit: DriveLimit) -> Endpoint {
        Endpoint { drive_limit, ..self }
    }

    const fn writes(self) -> Endpoint {
        Endpoint { writes: true, ..self }
    }
}

const METADATA: &[&str] = &["drive:drive.metadata:readonly", "drive:drive"];
const DOWNLOAD: &[&str] =
    &["drive:file:download", "drive:file:readonly", "drive:file", "drive:drive:readonly", "drive:drive"];
const UPLOAD: &[&str] = &["drive:file:upload", "drive:file", "drive:drive"];
const FIVE_A_SECOND: &[Rate] = &[Rate::Second(5)];
const HUNDRED_A_MINUTE: &[Rate] = &[Rate::Minute(100)];
const EXPORT: &[&str] = &["docs:document:export", "drive:export:readonly"];
const BULK: &[Rate] = &[Rate::Second(50), Rate::Minute(1000)];

pub static ENDPOINTS: &[Endpoint] = &[
    route("tenant_token", "POST /open-apis/auth/v3/tenant_access_token/internal", auth::tenant_token),
    route("client_credentials", "POST /oauth/v3/token", auth::client_credentials),
    route("device_authorization", "POST /oauth/v1/device_authorization", auth::device_authorization),
    route("device_page", "GET /oauth/v1/device/verify", auth::device_page),
    route("user_token", "POST /open-apis/authen/v2/oauth/token", auth::user_token).rates(BULK),
    route("revoke", "POST /oauth/v1/revoke", auth::revoke),
    route("user_info", "GET /open-apis/authen/v1/user_info", auth::user_info),
    route("root_meta", "GET /open-apis/drive/explorer/v2/root_folder/meta", meta::root).scopes(METADATA),
    route("folder_meta", "GET /open-apis/drive/explorer/v2/folder/*/meta", meta::folder).scopes(METADATA),
    route("batch_meta", "POST /open-apis/drive/v1/metas/batch_query", meta::batch)
        .scopes(METADATA)
        .rates(BULK),
    route("list", "GET /open-apis/drive/v1/files", listing::list)
        .scopes(&["space:document:retrieve", "drive:drive:readonly", "drive:drive"])
        .rates(&[Rate::Second(20)]),
    route("download", "GET /open-apis/drive/v1/files/*/download", download::download)
        .scopes(DOWNLOAD)
        .limit(DriveLimit::MayOverlap),
    route("history", "GET /open-apis/drive/v1/files/*/history", download::history)
        .scopes(&["drive:file:download"])
        .rates(FIVE_A_SECOND),
    route("revert", "POST /open-apis/drive/v1/files/*/revert", download::revert)
        .scopes(&["drive:file:upload"])
        .writes(),
    route("upload_all", "POST /open-apis/drive/v1/files/upload_all", upload::whole)
        .scopes(UPLOAD)
        .limit(DriveLimit::MayOverlap)
        .writes(),
    route("upload_prepare", "POST /open-apis/drive/v1/files/upload_prepare", upload::prepare)
        .scopes(UPLOAD)
        .limit(DriveLimit::Alone)
        .writes(),
    route("upload_part", "POST /open-apis/drive/v1/files/upload_part", upload::part)
        .scopes(UPLOAD)
        .limit(DriveLimit::Alone)
        .writes(),
    route("upload_finish", "POST /open-apis/drive/v1/files/upload_finish", upload::finish)
        .scopes(UPLOAD)
        .limit(DriveLimit::Alone)
        .writes(),
    route("create_folder", "POST /open-apis/drive/v1/files/create_folder", tree::create_folder)
        .scopes(&["space:folder:create", "drive:drive"])
        .limit(DriveLimit::Alone)
        .writes(),
    route("delete", "DELETE /open-apis/drive/v1/files/*", tree::delete)
        .scopes(&["space:document:delete", "drive:drive"])
        .limit(DriveLimit::Alone)
        .writes(),
    route("move", "POST /open-apis/drive/v1/files/*/move", tree::move_node)
        .scopes(&["space:document:move", "drive:drive"])
        .rates(&[Rate::Minute(20)])
        .limit(DriveLimit::Alone)
        .writes(),
    route("copy", "POST /open-apis/drive/v1/files/*/copy", tree::copy)
        .scopes(&["docs:document:copy", "drive:drive"])
        .limit(DriveLimit::Alone)
        .writes(),
    route("rename", "PATCH /open-apis/drive/v1/files/*", tree::rename)
        .scopes(&[
            "drive:file:upload",
            "docx:document:write_only",
            "sheets:spreadsheet:write_only",
            "base:app:update",
        ])
        .rates(FIVE_A_SECOND)
        .writes(),
    route("task_check", "GET /open-apis/drive/v1/files/task_check", tree::task_check).scopes(&[
        "drive:drive.metadata:readonly",
        "drive:drive:readonly",
        "drive:drive",
    ]),
    route("grant", "POST /open-apis/drive/v1/permissions/*/members", tree::grant)
        .scopes(&["docs:permission.member:create"])
        .writes(),
    route("comment", "POST /open-apis/drive/v1/files/*/new_comments", comments::add)
        .scopes(&["docs:document.comment:create", "docs:document.comment:write_only"])
        .writes(),
    route("fetch_doc", "POST /mcp fetch-doc", mcp::handle),
    route("locate_doc", "POST /mcp locate-doc", mcp::handle),
    route("update_doc", "POST /mcp update-doc", mcp::handle).writes(),
    route("mcp_other", "POST /mcp", mcp::handle),
    route("docs_fetch", "POST /open-apis/docs_ai/v1/documents/*/fetch", docs_ai::fetch).scopes(mcp::READ),
    route("docs_update", "PUT /open-apis/docs_ai/v1/documents/*", docs_ai::update)
        .scopes(mcp::WRITE)
        .writes(),
    route("export_create", "POST /open-apis/drive/v1/export_tasks", export::create)
        .scopes(EXPORT)
        .rates(HUNDRED_A_MINUTE),
    route("export_poll", "GET /open-apis/drive/v1/export_tasks/*", export::poll)
        .scopes(EXPORT)
        .rates(HUNDRED_A_MINUTE),
    route("export_download", "GET /open-apis/drive/v1/export_tasks/file/*/download", export::download)
        .scopes(EXPORT)
        .rates(HUNDRED_A_MINUTE),
    route("export_markdown", "GET /open-apis/docs/v1/content", export::markdown)
        .scopes(&["docs:document.content:read"])
        .rates(FIVE_A_SECOND),
    route("wiki_node", "GET /open-apis/wiki/v2/spaces/get_node", wiki::node)
        .scopes(&["wiki:node:read", "wiki:wiki:readonly", "wiki:wiki"])
        .rates(HUNDRED_A_MINUTE),
    route("wiki_children", "GET /open-apis/wiki/v2/spaces/*/nodes", wiki::children)
        .scopes(&["wiki:node:retrieve", "wiki:wiki:readonly", "wiki:wiki"])
        .rates(HUNDRED_A_MINUTE),
];

/// The endpoint that a request is for, and the segment that stood in place of its `*`.
pub fn find(call: &Call) -> Option<(&'static Endpoint, String)> {
    let asked = format!("{} {}", call.request.method, call.request.path);
    let tool = call.fields["params"]["name"].as_str();
    tool.and_then(|tool| find_route(&format!("{asked} {tool}"))).or_else(|| find_route(&asked))
}

fn find_route(asked: &str) -> Option<(&'static Endpoint, String)> {
    ENDPOINTS.iter().find_map(|endpoint| {
        let Some((before, after)) = endpoint.route.split_once('*') else {
            return (endpoint.route == asked).then(|| (endpoint, String::new()));
        };
        let segment = asked.strip_prefix(before)?.strip_suffix(after)?;
        (!segment.is_empty() && !segment.contains(['/', ' '])).then(|| (endpoint, percent_decode(segment)))
    })
}

pub fn check_name(name: &str) -> Result<(), String> {
    let names: Vec<_> = ENDPOINTS.iter().map(|endpoint| endpoint.name).collect();
    if names.contains(&name) {
        return Ok(());
    }
    Err(format!("no endpoint is named {name:?}; there are {}", names.join(", ")))
}
