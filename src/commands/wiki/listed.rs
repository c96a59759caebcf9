//! The fields by which every `wiki` command describes a page.

use serde::Serialize;

use crate::lark::Token;
use crate::lark::wiki::WikiNode;

/// What the service left out is an empty string, as in lark-cli.
#[derive(Serialize)]
pub struct Listed<'a> {
    space_id: &'a str,
    node_token: &'a Token,
    obj_token: &'a Token,
    obj_type: &'a str,
    parent_node_token: &'a str,
    node_type: &'static str,
    title: &'a str,
    has_child: bool,
}

impl Listed<'_> {
    pub fn of(node: &WikiNode) -> Listed<'_> {
        Listed {
            space_id: &node.space_id,
            node_token: &node.token,
            obj_token: &node.object,
            obj_type: &node.object_type_name,
            parent_node_token: or_blank(node.parent.as_ref()),
            node_type: if node.is_shortcut { "shortcut" } else { "origin" },
            title: &node.title,
            has_child: node.has_children,
        }
    }
}

pub fn or_blank(token: Option<&Token>) -> &str {
    token.map_or("", Token::as_str)
}
