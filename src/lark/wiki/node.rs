//! A wiki page as the service describes it.

use serde::Deserialize;
use serde::de::{IntoDeserializer, value};

use crate::error::{Error, ErrorKind, Result};
use crate::lark::types::lenient_text;
use crate::lark::{Entry, NodeType, Timestamp, Token};

#[derive(Clone, Debug)]
pub struct WikiNode {
    pub token: Token,
    pub space_id: String,
    /// `None` at the top of the space.
    pub parent: Option<Token>,
    pub title: String,
    /// The document or file that the page shows.
    pub object: Token,
    pub object_type: NodeType,
    /// As the service spelled it, which tells apart the types that are newer than we are.
    pub object_type_name: String,
    pub is_shortcut: bool,
    /// The page that a shortcut leads to.
    pub origin: Option<Token>,
    pub has_children: bool,
    /// When the document or file was created, and last edited.
    pub created: Option<Timestamp>,
    pub modified: Option<Timestamp>,
    /// When the page itself was made. A document that was moved into the wiki is older.
    pub page_created: Option<Timestamp>,
    pub creator: Option<String>,
    pub owner: Option<String>,
    /// Only some replies have it.
    pub url: Option<String>,
}

#[derive(Deserialize)]
pub(super) struct ListedNode {
    node_token: Option<String>,
    #[serde(default, deserialize_with = "lenient_text")]
    space_id: Option<String>,
    parent_node_token: Option<String>,
    title: Option<String>,
    obj_token: Option<String>,
    obj_type: Option<String>,
    node_type: Option<String>,
    origin_node_token: Option<String>,
    has_child: Option<bool>,
    #[serde(default, deserialize_with = "Timestamp::lenient")]
    obj_create_time: Option<Timestamp>,
    #[serde(default, deserialize_with = "Timestamp::lenient")]
    obj_edit_time: Option<Timestamp>,
    #[serde(default, deserialize_with = "Timestamp::lenient")]
    node_create_time: Option<Timestamp>,
    #[serde(default, deserialize_with = "lenient_text")]
    creator: Option<String>,
    #[serde(default, deserialize_with = "lenient_text")]
    node_creator: Option<String>,
    #[serde(default, deserialize_with = "lenient_text")]
    owner: Option<String>,
    #[serde(default, deserialize_with = "lenient_text")]
    url: Option<String>,
}

impl ListedNode {
    /// `asked_for` stands in for a token that the reply does not repeat.
    pub(super) fn whole(self, asked_for: Option<&Token>) -> Option<WikiNode> {
        let object_type_name = self.obj_type?;
        let object_type: Result<_, value::Error> =
            NodeType::deserialize(object_type_name.as_str().into_deserializer());
        Some(WikiNode {
            token: Token::non_empty(self.node_token).or(asked_for.cloned())?,
            space_id: self.space_id.unwrap_or_default(),
            parent: Token::non_empty(self.parent_node_token),
            title: self.title.unwrap_or_default(),
            object: Token::non_empty(self.obj_token)?,
            object_type: object_type.ok()?,
            object_type_name,
            is_shortcut: self.node_type.as_deref() == Some("shortcut"),
            origin: Token::non_empty(self.origin_node_token),
            // Left unsaid, it is worth a call to find out.
            has_children: self.has_child.unwrap_or(true),
            created: self.obj_create_time,
            modified: self.obj_edit_time,
            page_created: self.node_create_time,
            creator: self.node_creator.or(self.creator),
            owner: self.owner,
            url: self.url,
        })
    }
}

/// The `data` of a reply about one page.
#[derive(Deserialize)]
pub(super) struct OneNode {
    node: Option<ListedNode>,
}

impl OneNode {
    /// `subject` names the page in the error.
    pub(super) fn whole(self, asked_for: Option<&Token>, subject: &str) -> Result<WikiNode> {
        self.node.and_then(|node| node.whole(asked_for)).ok_or_else(|| {
            Error::new(
                ErrorKind::InvalidResponse,
                format!("the wiki page {subject} came without obj_type or obj_token"),
            )
        })
    }
}

impl WikiNode {
    /// Its document or file, as a folder would list it.
    pub fn entry(&self) -> Entry {
        Entry {
            token: self.object.clone(),
            name: self.title.clone(),
            node_type: self.object_type,
            created: self.created,
            modified: self.modified,
        }
    }
}
