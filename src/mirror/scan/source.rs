//! A Drive folder or a wiki, seen as one kind of tree.

use crate::error::Result;
use crate::lark::paging::Listing;
use crate::lark::wiki::WikiNode;
use crate::lark::{Client, Entry, NodeType, Token};

/// Something that has children.
#[derive(Clone, Debug)]
pub enum Source {
    Folder(Token),
    /// A directory that holds this one page, beside a directory for its children.
    WikiPage(Token),
    /// The pages below `parent`, or at the top of the space.
    WikiLevel {
        space: String,
        parent: Option<Token>,
    },
}

pub struct Child {
    pub entry: Entry,
    /// What a `__lark_` suffix is made from. A wiki page's document and directory share it.
    pub seed: Token,
    /// For a folder, where its children are. A wiki page with none has a folder that only reserves the name.
    pub contents: Option<Source>,
}

impl Source {
    /// Names the source in the state directory.
    pub fn key(&self) -> String {
        match self {
            Source::Folder(token) => format!("folder {token}"),
            Source::WikiPage(token) => format!("wiki page {token}"),
            Source::WikiLevel { space, .. } => format!("wiki space {space}"),
        }
    }

    pub fn folder(&self) -> Option<&Token> {
        match self {
            Source::Folder(token) => Some(token),
            Source::WikiPage(_) | Source::WikiLevel { .. } => None,
        }
    }

    pub fn children(&self, client: &Client) -> Result<Listing<Child>> {
        match self {
            Source::Folder(token) => Ok(convert(client.list(token)?, |entry| vec![of_entry(entry)])),
            Source::WikiLevel { space, parent } => {
                let listing = client.wiki_children(space, parent.as_ref())?;
                Ok(convert(listing, |page| of_page(WikiNode { space_id: space.clone(), ..page })))
            }
            Source::WikiPage(token) => {
                // Asked for by name, even a shortcut is meant.
                let page = WikiNode { is_shortcut: false, ..client.wiki_node(token)? };
                Ok(Listing { entries: of_page(page), took_several_pages: false })
            }
        }
    }
}

fn convert<T>(listing: Listing<T>, children: impl Fn(T) -> Vec<Child>) -> Listing<Child> {
    let Listing { entries, took_several_pages } = listing;
    Listing { entries: entries.into_iter().flat_map(children).collect(), took_several_pages }
}

fn of_entry(entry: Entry) -> Child {
    let contents = (entry.node_type == NodeType::Folder).then(|| Source::Folder(entry.token.clone()));
    Child { seed: entry.token.clone(), entry, contents }
}

fn of_page(page: WikiNode) -> Vec<Child> {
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
