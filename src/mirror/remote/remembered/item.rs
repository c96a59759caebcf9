//! A listing's child in the form in which it is kept.

use crate::lark::{Entry, NodeType};
use crate::mirror::model::node::WikiPlace;
use crate::mirror::remote::source::{Child, Source};
use crate::state::listings::{Below, KeptItem};

pub fn kept(child: Child) -> KeptItem {
    let Entry { token, name, node_type, created, modified } = child.entry;
    let below = child.contents.map(|contents| match contents {
        Source::WikiLevel { space, .. } => Below::Wiki(space),
        _ => Below::Folder,
    });
    let page = child.wiki.map(|place| (place.node, place.position));
    KeptItem { token, name, node_type, created, modified, page, below, disagreement: None }
}

pub fn child(item: &KeptItem) -> Child {
    let KeptItem { token, name, node_type, created, modified, page, .. } = item.clone();
    let wiki = page.map(|(node, position)| WikiPlace { node, position });
    Child {
        seed: wiki.as_ref().map_or(&token, |place| &place.node).clone(),
        entry: Entry { token, name, node_type, created, modified },
        contents: contents(item),
        wiki,
    }
}

pub fn contents(item: &KeptItem) -> Option<Source> {
    Some(match item.below.as_ref()? {
        Below::Folder => Source::Folder(item.token.clone()),
        Below::Wiki(space) => Source::WikiLevel {
            space: space.clone(),
            parent: item.page.as_ref().map(|(node, _)| node.clone()),
        },
    })
}

/// A wiki page is listed twice: as its document, and as the directory for its children. A space is only the latter.
pub fn is_wiki_directory(item: &KeptItem) -> bool {
    item.node_type == NodeType::Folder && !matches!(item.below, Some(Below::Folder))
}
