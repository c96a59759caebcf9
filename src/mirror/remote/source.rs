//! A Drive folder or a wiki, seen as one kind of tree.

use std::path::Path;

use crate::error::Result;
use crate::lark::paging::Listing;
use crate::lark::wiki::WikiNode;
use crate::lark::{Client, Entry, NodeType, Token};
use crate::mirror::model::node::WikiPlace;
use crate::state::JobKey;

/// Something that has children.
#[derive(Clone, Debug)]
pub enum Source {
    Folder(Token),
    /// A directory that holds this one page, beside a directory for its children.
    WikiPage(Token),
    /// The pages below this one. `resolved` finds their space.
    WikiChildren(Token),
    /// The pages below `parent`, or at the top of the space.
    WikiLevel {
        space: String,
        parent: Option<Token>,
    },
    /// Every space that the identity can see, each as a folder whose token is the space's id.
    WikiSpaces,
}

#[derive(Clone)]
pub struct Child {
    pub entry: Entry,
    /// What a `__lark_` suffix is made from. A wiki page's document and directory share it.
    pub seed: Token,
    /// For a folder, where its children are. A wiki page with none has a folder that only reserves the name.
    pub contents: Option<Source>,
    pub wiki: Option<WikiPlace>,
}

impl Child {
    /// A wiki page is listed twice: as its document, and as the directory for its children.
    pub fn is_wiki_directory(&self) -> bool {
        self.wiki.is_some() && self.entry.node_type == NodeType::Folder
    }
}

impl Source {
    /// Names the source in the state directory.
    pub fn key(&self) -> String {
        match self {
            Source::Folder(token) => format!("folder {token}"),
            Source::WikiPage(token) => format!("wiki page {token}"),
            Source::WikiChildren(token) | Source::WikiLevel { parent: Some(token), .. } => {
                format!("children of wiki page {token}")
            }
            Source::WikiLevel { space, parent: None } => format!("wiki space {space}"),
            Source::WikiSpaces => "wiki spaces".to_owned(),
        }
    }

    /// Whether `key` names it. With `--pages`, a wiki page stands for its children.
    pub fn is_named(&self, key: &str) -> bool {
        match self {
            Source::WikiPage(page) | Source::WikiChildren(page) => [Source::WikiPage, Source::WikiChildren]
                .iter()
                .any(|source| source(page.clone()).key() == key),
            source => source.key() == key,
        }
    }

    /// The one key to the stores of a job between this source and a directory.
    pub fn job_key(&self, client: &Client, root: &Path) -> JobKey {
        let of_pages = match self {
            Source::WikiPage(token) => Source::WikiChildren(token.clone()).key(),
            source => source.key(),
        };
        JobKey::new(client.account(), self.key(), of_pages, root)
    }

    pub fn folder(&self) -> Option<&Token> {
        match self {
            Source::Folder(token) => Some(token),
            _ => None,
        }
    }

    /// That of the folder or wiki page whose children it stands for.
    pub fn token(&self) -> Option<&Token> {
        match self {
            Source::Folder(token) | Source::WikiChildren(token) => Some(token),
            Source::WikiLevel { parent, .. } => parent.as_ref(),
            Source::WikiPage(_) | Source::WikiSpaces => None,
        }
    }

    /// Known once the source is `resolved`.
    pub fn space(&self) -> Option<&str> {
        match self {
            Source::WikiLevel { space, .. } => Some(space),
            _ => None,
        }
    }

    pub fn is_wiki(&self) -> bool {
        self.folder().is_none()
    }

    /// The same source, in a form that says where to write in it. For `WikiChildren` that costs a call.
    pub fn resolved(&self, client: &Client) -> Result<Source> {
        let Source::WikiChildren(token) = self else { return Ok(self.clone()) };
        let page = client.wiki_node(token)?;
        Ok(Source::WikiLevel { space: page.space_id, parent: Some(page.token) })
    }

    /// The folder, or the wiki page, with this token in the same Drive or space.
    pub fn sibling(&self, token: &Token) -> Source {
        match self {
            Source::Folder(_) => Source::Folder(token.clone()),
            Source::WikiLevel { space, .. } => {
                Source::WikiLevel { space: space.clone(), parent: Some(token.clone()) }
            }
            _ => Source::WikiChildren(token.clone()),
        }
    }

    pub fn children(&self, client: &Client) -> Result<Listing<Child>> {
        match self {
            Source::Folder(token) => Ok(convert(client.list(token)?, |_, entry| vec![of_entry(entry)])),
            Source::WikiLevel { space, parent } => {
                let listing = client.wiki_children(space, parent.as_ref())?;
                Ok(convert(listing, |position, page| {
                    of_page(position, WikiNode { space_id: space.clone(), ..page })
                }))
            }
            Source::WikiChildren(_) => self.resolved(client)?.children(client),
            Source::WikiPage(token) => {
                // Asked for by name, even a shortcut is meant.
                let page = WikiNode { is_shortcut: false, ..client.wiki_node(token)? };
                Ok(Listing { entries: of_page(0, page), pages: 1 })
            }
            Source::WikiSpaces => {
                let spaces = client.wiki_spaces()?.into_iter();
                Ok(Listing {
                    entries: spaces.map(|space| of_space(space.space_id, space.name)).collect(),
                    pages: 1,
                })
            }
        }
    }
}

fn convert<T>(listing: Listing<T>, children: impl Fn(usize, T) -> Vec<Child>) -> Listing<Child> {
    let entries = listing.entries.into_iter().enumerate().flat_map(|(position, it)| children(position, it));
    Listing { entries: entries.collect(), pages: listing.pages }
}

fn of_entry(entry: Entry) -> Child {
    let contents = (entry.node_type == NodeType::Folder).then(|| Source::Folder(entry.token.clone()));
    Child { seed: entry.token.clone(), entry, contents, wiki: None }
}

fn of_space(token: Token, name: String) -> Child {
    let contents = Some(Source::WikiLevel { space: token.to_string(), parent: None });
    Child {
        contents,
        ..of_entry(Entry { token, name, node_type: NodeType::Folder, created: None, modified: None })
    }
}

fn of_page(position: usize, page: WikiNode) -> Vec<Child> {
    let child = |token: &Token, node_type, contents| Child {
        entry: Entry {
            token: token.clone(),
            name: page.title.clone(),
            node_type,
            created: page.created,
            modified: page.modified,
        },
        seed: page.token.clone(),
        contents,
        wiki: Some(WikiPlace { node: page.token.clone(), position }),
    };
    if page.is_shortcut {
        return vec![child(&page.token, NodeType::Shortcut, None)];
    }
    let below = Source::WikiLevel { space: page.space_id.clone(), parent: Some(page.token.clone()) };
    vec![
        child(&page.object, page.object_type, None),
        child(&page.token, NodeType::Folder, page.has_children.then_some(below)),
    ]
}
