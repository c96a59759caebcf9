//! Reading a wiki's tree.

use super::node::{ListedNode, OneNode, WikiNode};
use super::request::{Excerpt, PER_SECOND, Paged, Span, space_path};
use crate::error::Result;
use crate::lark::paging::{Listing, Page, all_pages};
use crate::lark::{Call, Client, Endpoint, NodeType, Token};

const NODE: Endpoint = Endpoint::read("wiki_node", PER_SECOND);
const CHILDREN: Endpoint = Endpoint::read("wiki_children", PER_SECOND);

/// With an `object_type`, `token` is that of the document or file, and not of its page.
pub fn node_call(token: &Token, object_type: Option<NodeType>) -> Call<'static> {
    Call::get(&NODE, "/wiki/v2/spaces/get_node")
        .query("token", token.as_str())
        .optional_query("obj_type", object_type.map(NodeType::as_str))
}

pub fn children_call(space_id: &str, parent: Option<&Token>, span: Span) -> Call<'static> {
    span.added_to(Call::get(&CHILDREN, space_path(space_id, "/nodes")))
        .optional_query("parent_node_token", parent.map(Token::as_str))
}

impl Client {
    pub fn wiki_node(&self, token: &Token) -> Result<WikiNode> {
        self.data::<OneNode>(&node_call(token, None))?.whole(Some(token), token.as_str())
    }

    /// The page that shows a document or file.
    pub fn wiki_node_of(&self, object: &Token, object_type: NodeType) -> Result<WikiNode> {
        self.data::<OneNode>(&node_call(object, Some(object_type)))?.whole(None, &format!("of {object}"))
    }

    /// The pages below `parent`, or those at the top of the space, in the wiki's order and with its shortcuts.
    pub fn wiki_children(&self, space_id: &str, parent: Option<&Token>) -> Result<Listing<WikiNode>> {
        let listing =
            all_pages(token_of, |cursor| self.children_page(space_id, parent, Span { cursor, ..Span::ALL }))?;
        self.note_link(listing.entries.iter().find_map(|page| page.url.as_deref()));
        Ok(listing)
    }

    pub fn some_wiki_children(
        &self,
        space_id: &str,
        parent: Option<&Token>,
        span: Span,
    ) -> Result<Excerpt<WikiNode>> {
        span.read(token_of, &|span| self.children_page(space_id, parent, span))
    }

    fn children_page(
        &self,
        space_id: &str,
        parent: Option<&Token>,
        span: Span,
    ) -> Result<Option<Page<WikiNode>>> {
        let reply: Paged<ListedNode> = self.data(&children_call(space_id, parent, span))?;
        Ok(reply.whole(|node| node.whole(None)))
    }
}

fn token_of(node: &WikiNode) -> &Token {
    &node.token
}
