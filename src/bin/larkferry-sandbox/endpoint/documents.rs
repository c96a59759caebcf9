//! The endpoints of online documents.

use super::route::{Endpoint, route};
use crate::api::{comments, docs_ai, mcp};

pub static ENDPOINTS: &[Endpoint] = &[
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
];
