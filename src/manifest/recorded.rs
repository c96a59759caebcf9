//! Between entries and the records of the state directory, of which each may stand in for the other.

use super::entry::{Entry, EntryKind};
use crate::lark::import::Conversion;
use crate::lark::{NodeType, Token};
use crate::rel_path::names::short_id;
use crate::state::pages::PageRecord;
use crate::state::{Agreed, BaseTree};

/// The page and its assets, with no sizes. Nothing if the file has held anything that the document lacks.
pub fn entries_of_page(document: &Token, PageRecord { place, agreed }: PageRecord) -> Vec<Entry> {
    let Some(agreed) = agreed.filter(|agreed| agreed.source.is_some()) else { return Vec::new() };
    let page = Entry::new(place.path, EntryKind::Page, document.clone(), &agreed.title, NodeType::Docx);
    let mut entries =
        vec![Entry { node: place.node, url: place.url.map(Into::into), sha256: Some(agreed.file), ..page }];
    for asset in agreed.assets {
        entries.push(Entry { sha256: Some(asset.digest), ..Entry::asset(asset.path, document) });
    }
    entries
}

/// A base has tokens and hashes, and the rest must be read from the paths.
pub fn entries_of_base(base: &BaseTree) -> Vec<Entry> {
    let mut entries = Vec::new();
    for (path, agreed) in base {
        let (token, name) = (agreed.token(), path.name());
        let (kind, node, node_type, stem) = match agreed {
            Agreed::Folder { .. } => (EntryKind::Folder, None, NodeType::Folder, name),
            Agreed::File { .. } => (EntryKind::File, None, NodeType::File, name),
            Agreed::Export { node, .. } => {
                let stem = name.rsplit_once('.').map_or(name, |(stem, _)| stem);
                let node_type =
                    Conversion::offered_for(name).next().map_or(NodeType::Docx, |usual| usual.node_type);
                // Earlier releases did not record the page, but its directory bears its name.
                let directory = path.parent().child(stem).and_then(|dir| base.get(&dir));
                let directory = directory.filter(|dir| dir.digest().is_none()).map(Agreed::token);
                (EntryKind::Export, node.as_ref().or(directory), node_type, stem)
            }
        };
        let title = title_of(stem, [Some(token), node], kind);
        let entry = Entry::new(path.clone(), kind, token.clone(), &title, node_type);
        entries.push(Entry { node: node.cloned(), sha256: agreed.digest(), ..entry });
    }
    entries
}

/// Takes off the suffix that tells twins apart. A `／` is likelier to stand for a `/` in a title than in a file's name.
fn title_of(name: &str, seeds: [Option<&Token>; 2], kind: EntryKind) -> String {
    let unsuffixed = |name: String, seed| name.replace(&format!("__lark_{}", short_id(seed)), "");
    let name = seeds.into_iter().flatten().fold(name.to_owned(), unsuffixed);
    if kind == EntryKind::File { name } else { name.replace('／', "/") }
}

impl Entry {
    /// As the base would have it. Pages have records of their own.
    pub fn as_agreed(&self) -> Option<Agreed> {
        let token = self.token.clone();
        Some(match self.kind {
            EntryKind::Folder => Agreed::Folder { token },
            EntryKind::File => Agreed::File { token, digest: self.sha256? },
            EntryKind::Export => {
                Agreed::Export { token, digest: self.sha256?, time: self.time, node: self.node.clone() }
            }
            EntryKind::Page | EntryKind::Asset => return None,
        })
    }
}
