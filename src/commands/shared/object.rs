//! The file or document that an address leads to, which a wiki page may stand in front of.

use serde::Serialize;

use super::address::Address;
use crate::auth::scopes;
use crate::error::{Error, ErrorKind, Result};
use crate::input::link::LinkKind;
use crate::lark::{Call, Client, NodeType, Token, wiki};
use crate::observer::Observer;

pub struct Object {
    pub token: Token,
    pub node_type: NodeType,
    /// The page that led to it.
    pub page: Option<Page>,
    /// If the look-ups told it.
    pub name: Option<String>,
}

#[derive(Serialize)]
pub struct Page {
    pub wiki_token: Token,
    wiki_node: PageContent,
    #[serde(skip)]
    pub space_id: String,
}

#[derive(Serialize)]
struct PageContent {
    obj_token: Token,
    obj_type: NodeType,
}

impl Object {
    /// The caller checks the type of what a page shows.
    pub fn at(address: &Address, client: &Client) -> Result<Object> {
        let found = address.resolve(client)?;
        match found.kind {
            Some(LinkKind::Item(node_type)) => {
                Ok(Object { token: found.token, node_type, page: None, name: found.name })
            }
            Some(LinkKind::WikiPage) => {
                client.account().require(&[scopes::WIKI_NODE])?;
                let node = client.wiki_node(&found.token)?;
                let wiki_node = PageContent { obj_token: node.object.clone(), obj_type: node.object_type };
                let page = Page { wiki_token: found.token, wiki_node, space_id: node.space_id };
                Ok(Object {
                    token: node.object,
                    node_type: node.object_type,
                    page: Some(page),
                    name: Some(node.title),
                })
            }
            Some(LinkKind::WikiSpace) | None => {
                let flag = &address.flag;
                Err(Error::invalid(flag, format!("{flag} does not name one file or document"))
                    .with_hint("give the item's link"))
            }
        }
    }

    /// For a dry run: the look-ups that `at` would make, and placeholders for what only they can tell.
    pub fn foreseen(address: &Address) -> (Vec<Call<'static>>, Object) {
        let mut look_ups = address.look_ups();
        let (token, node_type) = match address.kind() {
            Some(LinkKind::Item(node_type)) => (address.stand_in(), node_type),
            Some(LinkKind::WikiPage) => {
                look_ups.push(wiki::node_call(&address.stand_in(), None));
                (Token::new("<obj_token>"), NodeType::Unresolved)
            }
            _ => (address.stand_in(), NodeType::Unresolved),
        };
        (look_ups, Object { token, node_type, page: None, name: None })
    }

    /// Its name on Drive. The token stands in where there is none, or no scope to read it with.
    pub fn title(&self, client: &Client, observer: &dyn Observer) -> Result<String> {
        use ErrorKind::{AppScopeMissing, TokenScopeMissing, UserScopeMissing};
        let title = match &self.name {
            Some(name) => Some(name.clone()),
            None => match client.metadata(&[(&self.token, self.node_type)]) {
                Ok(found) => found.into_iter().find(|item| item.token == self.token).map(|item| item.title),
                Err(error)
                    if matches!(error.kind, AppScopeMissing | UserScopeMissing | TokenScopeMissing) =>
                {
                    let scope = scopes::METADATA.narrowest();
                    observer
                        .warn(&format!("the file is named by its token: reading its title needs {scope}"));
                    None
                }
                Err(error) => return Err(error),
            },
        };
        Ok(title.filter(|title| !title.is_empty()).unwrap_or_else(|| self.token.to_string()))
    }
}
