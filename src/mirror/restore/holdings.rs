//! What the target of a restore holds. Items are kept by token, so namesakes need no paths of their own.

use std::collections::{HashMap, HashSet};
use std::sync::{Mutex, PoisonError};

use super::job::RestoreTarget;
use crate::error::{Error, Result};
use crate::lark::wiki::WikiNode;
use crate::lark::{Client, Entry, NodeType, Token};
use crate::mirror::remote::absence;
use crate::mirror::remote::source::Source;
use crate::mirror::remote::walk::{self, PagedFolder};
use crate::observer::{Observer, Progress};
use crate::pool::lock;
use crate::state::restored::Made;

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
    pub source: Source,
    pub top: Held,
    /// Siblings are in the order of their listing, which on Drive has the oldest first.
    pub below: Vec<Held>,
    /// Folders and pages whose children are not known, and why.
    pub unread: HashMap<Token, Error>,
    /// Those whose listing took several pages.
    pub paged: Vec<PagedFolder>,
}

impl Held {
    pub fn of_entry(entry: Entry, parent: &Token) -> Held {
        let Entry { token, name, node_type, .. } = entry;
        Held { token, node: None, title: name, node_type, parent: Some(parent.clone()) }
    }

    fn of_page(page: WikiNode) -> Held {
        let WikiNode { token, object, title, object_type, .. } = page;
        Held { token: object, node: Some(token), title, node_type: object_type, parent: None }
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
        let (source, top) = match target {
            RestoreTarget::Folder(token) => (Source::Folder(token.clone()), Held::container(token.clone())),
            RestoreTarget::WikiPage(token) => {
                let page = client
                    .wiki_node(token)
                    .map_err(|error| error.during(format!("cannot list the {}", target.key())))?;
                (
                    Source::WikiLevel { space: page.space_id.clone(), parent: Some(page.token.clone()) },
                    Held::of_page(page),
                )
            }
            RestoreTarget::WikiSpace(id) => {
                (Source::WikiLevel { space: id.to_string(), parent: None }, Held::container(id.clone()))
            }
        };
        let found = Mutex::new((Vec::new(), HashMap::new(), HashSet::new()));
        let paged = walk::walk(
            &source,
            walk::THREADS,
            observer,
            &|source| source.children(client),
            &|path, source, children| {
                let parent = source.token().unwrap_or(top.as_parent());
                let (below, unread, seen) = &mut *lock(&found);
                let children = children.unwrap_or_else(|error| {
                    unread.insert(parent.clone(), error);
                    Vec::new()
                });
                let next = walk::folders_by_title(path, &children);
                for child in children {
                    // A shortcut is not the item that it leads to, and an item that was moved meanwhile may show twice.
                    if child.entry.node_type != NodeType::Shortcut
                        && !child.is_wiki_directory()
                        && seen.insert(child.seed)
                    {
                        below.push(Held {
                            node: child.wiki.map(|place| place.node),
                            ..Held::of_entry(child.entry, parent)
                        });
                    }
                }
                Ok(next)
            },
        )?;
        let (below, unread, _) = found.into_inner().unwrap_or_else(PoisonError::into_inner);
        Ok(Holdings {
            source,
            top,
            below,
            unread,
            paged: paged.into_iter().map(|(_, folder)| folder).collect(),
        })
    }

    /// Lists again each of these parents that took several pages. One that then shows more counts as unread.
    pub fn doubt_paging(&mut self, client: &Client, parents: &HashSet<Token>) -> Result<()> {
        for folder in &self.paged {
            let parent = folder.source.token().unwrap_or(self.top.as_parent());
            if parents.contains(parent) && absence::has_skipped_entries(client, folder)? {
                self.unread.insert(parent.clone(), absence::not_listed_yet());
            }
        }
        Ok(())
    }

    /// Where the children of this folder or page are made.
    pub fn inside(&self, parent: &Token) -> Source {
        if parent == self.top.as_parent() { self.source.clone() } else { self.source.sibling(parent) }
    }

    pub fn all(&self) -> impl Iterator<Item = &Held> {
        std::iter::once(&self.top).chain(&self.below)
    }
}
