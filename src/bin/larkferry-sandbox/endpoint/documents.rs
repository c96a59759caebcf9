//! The endpoints of online documents.

use super::route::{DocumentLimit, Endpoint, FIVE_A_SECOND, HUNDRED_A_MINUTE, Handler, Rate, route};
use crate::api::blocks::{adding, reading, updating};
use crate::api::{comments, docs_ai, mcp, media, threads, upload};

const CREATE: &[&str] = &["docx:document:create", "docx:document"];
const READ_COMMENTS: &[&str] = &["docs:document.comment:read", "drive:drive"];
const THREE_A_SECOND: &[Rate] = &[Rate::Second(3)];
const THOUSAND_A_MINUTE: &[Rate] = &[Rate::Minute(1000)];

const fn read(name: &'static str, path: &'static str, handler: Handler) -> Endpoint {
    route(name, path, handler).scopes(mcp::READ).rates(FIVE_A_SECOND).document_limit(DocumentLimit::Read)
}

const fn edit(name: &'static str, path: &'static str, handler: Handler) -> Endpoint {
    route(name, path, handler)
        .scopes(mcp::WRITE)
        .rates(THREE_A_SECOND)
        .document_limit(DocumentLimit::Edit)
        .writes()
}

const fn send_media(name: &'static str, path: &'static str, handler: Handler) -> Endpoint {
    route(name, path, handler)
        .scopes(&["docs:document.media:upload", "drive:drive"])
        .rates(FIVE_A_SECOND)
        .writes()
}

pub static ENDPOINTS: &[Endpoint] = &[
    route("doc_create", "POST /open-apis/docx/v1/documents", adding::create)
        .scopes(CREATE)
        .rates(THREE_A_SECOND)
        .document_limit(DocumentLimit::Create)
        .writes(),
    read("doc_get", "GET /open-apis/docx/v1/documents/*", reading::document),
    read("block_list", "GET /open-apis/docx/v1/documents/*/blocks", reading::list),
    read("block_get", "GET /open-apis/docx/v1/documents/*/blocks/*", reading::block),
    read("block_children", "GET /open-apis/docx/v1/documents/*/blocks/*/children", reading::children),
    edit("block_add", "POST /open-apis/docx/v1/documents/*/blocks/*/children", adding::add),
    edit("block_add_tree", "POST /open-apis/docx/v1/documents/*/blocks/*/descendant", adding::add_tree),
    edit("block_update", "PATCH /open-apis/docx/v1/documents/*/blocks/batch_update", updating::batch),
    edit("block_update_one", "PATCH /open-apis/docx/v1/documents/*/blocks/*", updating::one),
    edit(
        "block_delete",
        "DELETE /open-apis/docx/v1/documents/*/blocks/*/children/batch_delete",
        adding::delete,
    )
    .scopes(&["docx:document"]),
    send_media("media_upload", "POST /open-apis/drive/v1/medias/upload_all", upload::whole),
    send_media("media_prepare", "POST /open-apis/drive/v1/medias/upload_prepare", upload::prepare),
    send_media("media_part", "POST /open-apis/drive/v1/medias/upload_part", upload::part),
    send_media("media_finish", "POST /open-apis/drive/v1/medias/upload_finish", upload::finish),
    route("media_download", "GET /open-apis/drive/v1/medias/*/download", media::download)
        .scopes(&["docs:document.media:download", "drive:drive:readonly", "drive:drive"])
        .rates(FIVE_A_SECOND),
    route(
        "whiteboard_download",
        "GET /open-apis/board/v1/whiteboards/*/download_as_image",
        media::download_whiteboard,
    )
    .scopes(&["board:whiteboard:node:read"]),
    route("list_comments", "GET /open-apis/drive/v1/files/*/comments", threads::list)
        .scopes(READ_COMMENTS)
        .rates(THOUSAND_A_MINUTE),
    route("list_replies", "GET /open-apis/drive/v1/files/*/comments/*/replies", threads::replies)
        .scopes(READ_COMMENTS)
        .rates(HUNDRED_A_MINUTE),
    route("add_reply", "POST /open-apis/drive/v1/files/*/comments/*/replies", threads::reply)
        .scopes(&["docs:document.comment:create", "drive:drive"])
        .rates(THOUSAND_A_MINUTE)
        .writes(),
    route("resolve_comment", "PATCH /open-apis/drive/v1/files/*/comments/*", threads::resolve)
        .scopes(&["docs:document.comment:write_only", "drive:drive"])
        .rates(THOUSAND_A_MINUTE)
        .writes(),
    route("comment", "POST /open-apis/drive/v1/files/*/new_comments", comments::add)
        .scopes(&["docs:document.comment:create", "docs:document.comment:write_only"])
        .writes(),
    route("fetch_doc", "POST /mcp fetch-doc", mcp::handle),
    route("locate_doc", "POST /mcp locate-doc", mcp::handle),
    route("update_doc", "POST /mcp update-doc", mcp::handle).writes(),
    route("mcp_other", "POST /mcp", mcp::handle),
    route("docs_create", "POST /open-apis/docs_ai/v1/documents", docs_ai::create::create)
        .scopes(CREATE)
        .writes(),
    route("docs_task", "GET /open-apis/docs_ai/v1/async_tasks/*", docs_ai::create::task).scopes(CREATE),
    route("docs_fetch", "POST /open-apis/docs_ai/v1/documents/*/fetch", docs_ai::fetch::fetch)
        .scopes(mcp::READ),
    route("docs_update", "PUT /open-apis/docs_ai/v1/documents/*", docs_ai::update::update)
        .scopes(mcp::WRITE)
        .writes(),
];
