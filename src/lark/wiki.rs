//! Wiki pages. A page is a node in a tree, and stands for a document or file with a token of its own.

use serde::Deserialize;

use super::paging::{Listing, Page, all_pages};
use super::types::lenient_text;
use super::{Call, Client, Endpoint, NodeType, Timestamp, Token};
use crate::error::{Error, Kind, Result};
use crate::http::url;

const NODE: Endpoint = Endpoint::read("wiki_node", 100.0 / 60.0);
const CHILDREN: Endpoint = Endpoint::read("wiki_children", 100.0 / 60.0);

#[derive(Clone, Debug)]
pub struct WikiNode {
    pub token: Token,
    pub space_id: String,
    pub title: String,
    /// The document or file that the page shows.
    pub object: Token,
    pub object_type: NodeType,
    pub is_shortcut: bool,
    pub has_children: bool,
    pub created: Option<Timestamp>,
    pub modified: Option<Timestamp>,
}

#[derive(Deserialize)]
struct ListedNode {
    node_token: Option<String>,
    #[serde(default, deserialize_with = "lenient_text")]
    space_id: Option<String>,
    title: Option<String>,
    obj_token: Option<String>,
    obj_type: Option<NodeType>,
    node_type: Option<String>,
    has_child: Option<bool>,
    #[serde(default, deserialize_with = "Timestamp::lenient")]
    obj_create_time: Option<Timestamp>,
    #[serde(default, deserialize_with = "Timestamp::lenient")]
    obj_edit_time: Option<Timestamp>,
}

impl ListedNode {
    fn whole(self, asked_for: Option<&Token>) -> Option<WikiNode> {
        Some(WikiNode {
            token: Token::non_empty(self.node_token).or(asked_for.cloned())?,
            space_id: self.space_id.unwrap_or_default(),
            title: self.title.unwrap_or_default(),
            object: Token::non_empty(self.obj_token)?,
            object_type: self.obj_type?,
            is_shortcut: self.node_type.as_deref() == Some("shortcut"),
            // Left unsaid, it is worth a call to find out.
            has_children: self.has_child.unwrap_or(true),
            created: self.obj_create_time,
            modified: self.obj_edit_time,
        })
    }
}

impl Client {
    pub fn wiki_node(&self, token: &Token) -> Result<WikiNode> {
        #[derive(Deserialize)]
        struct Reply {
            node: Option<ListedNode>,
        }
        let reply: Reply =
            self.data(&Call::get(&NODE, "/wiki/v2/spaces/get_node").query("token", token.as_str()))?;
        reply.node.and_then(|node| node.whole(Some(token))).ok_or_else(|| {
            Error::new(
                Kind::InvalidResponse,
                format!("the wiki page {token} came without obj_type or obj_token"),
            )
        })
    }

    /// The pages below `parent`, or those at the top of the space.
    pub fn wiki_children(&self, space_id: &str, parent: Option<&Token>) -> Result<Listing<WikiNode>> {
        #[derive(Deserialize)]
        struct Reply {
            items: Option<Vec<ListedNode>>,
            has_more: Option<bool>,
            #[serde(default, deserialize_with = "lenient_text")]
            page_token: Option<String>,
        }
        let whole = |reply: Reply| {
            let nodes = reply.items.unwrap_or_default().into_iter().map(|node| node.whole(None));
            Some(Page {
                entries: nodes.collect::<Option<_>>()?,
                has_more: reply.has_more?,
                cursor: reply.page_token,
            })
        };
        all_pages(
            |node: &WikiNode| &node.token,
            |cursor| {
                let call = Call::get(&CHILDREN, format!("/wiki/v2/spaces/{}/nodes", url::encode(space_id)))
                    .query("page_size", "50")
                    .optional_query("parent_node_token", parent.map(Token::as_str))
                    .optional_query("page_token", cursor);
                self.data(&call).map(whole)
            },
        )
    }
}
