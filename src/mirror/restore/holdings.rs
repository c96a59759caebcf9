//! What the target of a restore holds. Items are kept by token, so namesakes need no paths of their own.

use std::collections::{HashMap, HashSet};
use std::sync::{Mutex, PoisonError};

use super::job::RestoreTarget;
use crate::error::{Error, Reach, Result};
use crate::lark::paging::{MAX_ENTRIES, too_many_entries};
use crate::lark::wiki::WikiNode;
use crate::lark::{Client, Entry, NodeType, Token};
use crate::observer::{Observer, Progress};
use crate::pool::{self, lock};
use crate::state::restored::Made;

const LISTING_THREADS: usize = 8;

#[derive(Clone, Debug)]
pub struct Held {
    /// Of the file, folder or document; for a whole space, its id.
    pub token: Token,
    pub node: Option<Token>,
    pub title: String,
    pub node_type: NodeType,
    /// `None` for the target itself.
    pub parent: Option<Token>,
}

pub struct Holdings {
    /// `None` on Drive.
    pub space: Option<String>,
    pub top: Held,
    /// Siblings are in the order of their listing, which on Drive has the oldest first.
    pub below: Vec<Held>,
    /// Folders and pages whose children are not known, and why.
    pub unread: HashMap<Token, Error>,
}

impl Held {
    pub fn of_entry(entry: Entry, parent: &Token) -> Held {
        let Entry { token, name, node_type, .. } = entry;
        Held { token, node: None, title: name, node_type, parent: Some(parent.clone()) }
    }

    fn of_page(page: WikiNode, parent: Option<&Token>) -> Held {
        let WikiNode { token, object, title, object_type, .. } = page;
        Held { token: object, node: Some(token), title, node_type: object_type, parent: parent.cloned() }
    }

    fn container(token: Token) -> Held {
        Held { token, node: None, title: String::new(), node_type: NodeType::Folder, parent: None }
    }

    pub fn as_parent(&self) -> &Token {
        self.node.as_ref().unwrap_or(&self.token)
    }

    pub fn as_made(&self) -> Made {
        Made::whole(self.token.clone(), self.node.clone(), None)
    }
}

impl Holdings {
    pub fn list(client: &Client, observer: &dyn Observer, target: &RestoreTarget) -> Result<Holdings> {
        observer.progress(Progress::Stage { name: "Listing", files: 0 });
        let cannot_list = |error: Error| match error.kind.is_stop() {
            true => error,
            false => error.during(format!("cannot list the {}", target.key())),
        };
        let (space, top) = match target {
            RestoreTarget::Folder(token) => (None, Held::container(token.clone())),
            RestoreTarget::WikiPage(token) => {
                let page = client.wiki_node(token).map_err(cannot_list)?;
                (Some(page.space_id.clone()), Held::of_page(page, None))
            }
            RestoreTarget::WikiSpace(id) => (Some(id.to_string()), Held::container(id.clone())),
        };
        let first = top.as_parent().clone();
        let shape = Holdings { space, top, below: Vec::new(), unread: HashMap::new() };
        let found = Mutex::new((Vec::new(), HashMap::new(), HashSet::from([first.clone()])));
        pool::expand(LISTING_THREADS, first.clone(), |parent| {
            let children = shape.children(client, &parent);
            let (below, unread, seen) = &mut *lock(&found);
            let children = match children {
                Ok(children) => children,
                Err(error) if parent == first || error.reach == Reach::Batch => {
                    return Err(cannot_list(error));
                }
                Err(error) => {
                    unread.insert(parent, error);
                    return Ok(Vec::new());
                }
            };
            observer.progress(Progress::FilesDone(children.len()));
            let mut next = Vec::new();
            // An item that was moved during the scan may show twice.
            for (has_children, child) in
                children.into_iter().filter(|(_, child)| seen.insert(child.as_parent().clone()))
            {
                next.extend(has_children.then(|| child.as_parent().clone()));
                below.push(child);
            }
            if below.len() > MAX_ENTRIES { Err(too_many_entries("the target")) } else { Ok(next) }
        })?;
        let (below, unread, _) = found.into_inner().unwrap_or_else(PoisonError::into_inner);
        Ok(Holdings { below, unread, ..shape })
    }

    /// Each after whether it may have children. A shortcut is not the item that it leads to, and is left out.
    fn children(&self, client: &Client, parent: &Token) -> Result<Vec<(bool, Held)>> {
        let Some(space) = &self.space else {
            let of_entry =
                |entry: Entry| (entry.node_type == NodeType::Folder, Held::of_entry(entry, parent));
            return Ok(client.list(parent)?.entries.into_iter().map(of_entry).collect());
        };
        let pages = client.wiki_children(space, self.page(parent))?.entries.into_iter();
        let of_page = |page: WikiNode| (page.has_children, Held::of_page(page, Some(parent)));
        Ok(pages.filter(|page| !page.is_shortcut).map(of_page).collect())
    }

    /// A parent as the wiki calls name it: `None` for the top of the space.
    pub fn page<'a>(&self, parent: &'a Token) -> Option<&'a Token> {
        Some(parent).filter(|parent| Some(parent.as_str()) != self.space.as_deref())
    }

    pub fn all(&self) -> impl Iterator<Item = &Held> {
        std::iter::once(&self.top).chain(&self.below)
    }
}
