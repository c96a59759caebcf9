//! The endpoints of authentication and of Drive.

use super::route::{BULK, DriveLimit, Endpoint, FIVE_A_SECOND, HUNDRED_A_MINUTE, Rate, route};
use crate::api::{auth, download, export, import, listing, members, meta, search, tree, upload};

const METADATA: &[&str] = &["drive:drive.metadata:readonly", "drive:drive"];
const DOWNLOAD: &[&str] =
    &["drive:file:download", "drive:file:readonly", "drive:file", "drive:drive:readonly", "drive:drive"];
const UPLOAD: &[&str] = &["drive:file:upload", "drive:file", "drive:drive"];
const SHARE: &[&str] = &["docs:permission.member:create", "drive:drive"];
const IMPORT: &[&str] = &["docs:document:import", "drive:drive"];
const EXPORT: &[&str] = &["docs:document:export", "drive:export:readonly"];

pub static ENDPOINTS: &[Endpoint] = &[
    route("tenant_token", "POST /open-apis/auth/v3/tenant_access_token/internal", auth::tenant_token),
    route("client_credentials", "POST /oauth/v3/token client_credentials", auth::client_credentials),
    route("device_authorization", "POST /oauth/v1/device_authorization", auth::device_authorization),
    route("device_page", "GET /oauth/v1/device/verify", auth::device_page),
    route("user_token", "POST /oauth/v3/token", auth::user_token_v3).rates(BULK),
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
    route("grant", "POST /open-apis/drive/v1/permissions/*/members", members::add)
        .scopes(SHARE)
        .rates(HUNDRED_A_MINUTE)
        .writes(),
    route("grant_many", "POST /open-apis/drive/v1/permissions/*/members/batch_create", members::add_many)
        .scopes(SHARE)
        .rates(HUNDRED_A_MINUTE)
        .writes(),
    route("search", "POST /open-apis/search/v2/doc_wiki/search", search::search)
        .scopes(&["search:docs:read"])
        .rates(HUNDRED_A_MINUTE),
    route("import_create", "POST /open-apis/drive/v1/import_tasks", import::create)
        .scopes(IMPORT)
        .rates(HUNDRED_A_MINUTE)
        .writes(),
    route("import_poll", "GET /open-apis/drive/v1/import_tasks/*", import::poll)
        .scopes(IMPORT)
        .rates(&[Rate::Minute(1000)]),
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
];
