//! The endpoints of wikis.

use super::route::{Endpoint, HUNDRED_A_MINUTE, Handler, route};
use crate::api::wiki::{reading, writing};

const fn paced(
    name: &'static str,
    path: &'static str,
    handler: Handler,
    scopes: &'static [&'static str],
) -> Endpoint {
    route(name, path, handler).scopes(scopes).rates(HUNDRED_A_MINUTE)
}

pub static ENDPOINTS: &[Endpoint] = &[
    paced(
        "wiki_node",
        "GET /open-apis/wiki/v2/spaces/get_node",
        reading::node,
        &["wiki:node:read", "wiki:wiki:readonly", "wiki:wiki"],
    ),
    paced(
        "wiki_children",
        "GET /open-apis/wiki/v2/spaces/*/nodes",
        reading::children,
        &["wiki:node:retrieve", "wiki:wiki:readonly", "wiki:wiki"],
    ),
    paced(
        "wiki_spaces",
        "GET /open-apis/wiki/v2/spaces",
        reading::spaces,
        &["wiki:space:retrieve", "wiki:wiki:readonly", "wiki:wiki"],
    ),
    paced(
        "wiki_space",
        "GET /open-apis/wiki/v2/spaces/*",
        reading::space,
        &["wiki:space:read", "wiki:wiki:readonly", "wiki:wiki"],
    ),
    paced(
        "wiki_create",
        "POST /open-apis/wiki/v2/spaces/*/nodes",
        writing::create,
        &["wiki:node:create", "wiki:wiki"],
    )
    .writes(),
    paced(
        "wiki_title",
        "POST /open-apis/wiki/v2/spaces/*/nodes/*/update_title",
        writing::retitle,
        &["wiki:node:update", "wiki:wiki"],
    )
    .writes(),
    paced(
        "wiki_move",
        "POST /open-apis/wiki/v2/spaces/*/nodes/*/move",
        writing::move_page,
        &["wiki:node:move", "wiki:wiki"],
    )
    .writes(),
    paced(
        "wiki_move_in",
        "POST /open-apis/wiki/v2/spaces/*/nodes/move_docs_to_wiki",
        writing::move_in,
        &["wiki:node:move", "wiki:wiki"],
    )
    .writes(),
    paced(
        "wiki_delete",
        "DELETE /open-apis/wiki/v2/spaces/*/nodes/*",
        writing::delete,
        &["wiki:node:create", "wiki:wiki"],
    )
    .writes(),
    paced(
        "wiki_task",
        "GET /open-apis/wiki/v2/tasks/*",
        writing::task,
        &["wiki:space:read", "wiki:wiki:readonly", "wiki:wiki"],
    ),
];
