//! The endpoints of wikis.

use super::route::{Endpoint, HUNDRED_A_MINUTE, route};
use crate::api::wiki;

pub static ENDPOINTS: &[Endpoint] = &[
    route("wiki_node", "GET /open-apis/wiki/v2/spaces/get_node", wiki::reading::node)
        .scopes(&["wiki:node:read", "wiki:wiki:readonly", "wiki:wiki"])
        .rates(HUNDRED_A_MINUTE),
    route("wiki_children", "GET /open-apis/wiki/v2/spaces/*/nodes", wiki::reading::children)
        .scopes(&["wiki:node:retrieve", "wiki:wiki:readonly", "wiki:wiki"])
        .rates(HUNDRED_A_MINUTE),
    route("wiki_spaces", "GET /open-apis/wiki/v2/spaces", wiki::reading::spaces)
        .scopes(&["wiki:space:retrieve", "wiki:wiki:readonly", "wiki:wiki"])
        .rates(HUNDRED_A_MINUTE),
    route("wiki_space", "GET /open-apis/wiki/v2/spaces/*", wiki::reading::space)
        .scopes(&["wiki:space:read", "wiki:wiki:readonly", "wiki:wiki"])
        .rates(HUNDRED_A_MINUTE),
    route("wiki_create", "POST /open-apis/wiki/v2/spaces/*/nodes", wiki::writing::create)
        .scopes(&["wiki:node:create", "wiki:wiki"])
        .rates(HUNDRED_A_MINUTE)
        .writes(),
    route("wiki_title", "POST /open-apis/wiki/v2/spaces/*/nodes/*/update_title", wiki::writing::retitle)
        .scopes(&["wiki:node:update", "wiki:wiki"])
        .rates(HUNDRED_A_MINUTE)
        .writes(),
    route("wiki_move", "POST /open-apis/wiki/v2/spaces/*/nodes/*/move", wiki::writing::move_page)
        .scopes(&["wiki:node:move", "wiki:wiki"])
        .rates(HUNDRED_A_MINUTE)
        .writes(),
    route("wiki_move_in", "POST /open-apis/wiki/v2/spaces/*/nodes/move_docs_to_wiki", wiki::writing::move_in)
        .scopes(&["wiki:node:move", "wiki:wiki"])
        .rates(HUNDRED_A_MINUTE)
        .writes(),
    route("wiki_delete", "DELETE /open-apis/wiki/v2/spaces/*/nodes/*", wiki::writing::delete)
        .scopes(&["wiki:node:create", "wiki:wiki"])
        .rates(HUNDRED_A_MINUTE)
        .writes(),
    route("wiki_task", "GET /open-apis/wiki/v2/tasks/*", wiki::writing::task)
        .scopes(&["wiki:space:read", "wiki:wiki:readonly", "wiki:wiki"])
        .rates(HUNDRED_A_MINUTE),
];
