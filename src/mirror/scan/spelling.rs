//! Matches remote names to local ones that are spelled with other bytes: exactly first, then by NFC. The local
//! spelling is kept.

use std::collections::{HashMap, HashSet};

use super::remote::Listed;
use crate::exclude::composed;
use crate::lark::Token;
use crate::lark::tree::is_stored_as;
use crate::mirror::model::node::{Local, Remote, RemoteFile};
use crate::mirror::model::policy::Policy;
use crate::mirror::model::snapshot::Tree;
use crate::rel_path::RelPath;
use crate::rel_path::names::with_control_pictures;
use crate::state::BaseTree;

/// Gives the remote paths as the directory spells them. The base counts too, so that a file keeps its path after
/// it is deleted locally.
pub fn as_known(listed: Listed, local: &Tree<Local>, base: &BaseTree, policy: &Policy) -> Listed {
    let mut variants: HashMap<RelPath, Vec<&RelPath>> = HashMap::new();
    for path in local.keys().chain(base.keys()) {
        if let Some(plain) = plain_form(path) {
            variants.entry(plain).or_default().push(path);
        }
    }
    if variants.is_empty() && listed.tree.keys().all(|path| plain_form(path).is_none()) {
        return listed;
    }
    let mut speller = Speller {
        local,
        remote: &listed.tree,
        base,
        variants,
        claimed: HashSet::new(),
        is_pull: policy.is_pull(),
    };
    let mut respelled: HashMap<RelPath, RelPath> = HashMap::new();
    for (path, node) in &listed.tree {
        let placed =
            respelled.get(&path.parent()).map_or_else(|| path.clone(), |parent| path.placed_in(parent));
        let spelled = speller.variant(path, &placed, node.token()).unwrap_or(placed);
        if spelled != *path {
            respelled.insert(path.clone(), spelled);
        }
    }
    let respell = |path: RelPath| respelled.get(&path).cloned().unwrap_or(path);
    let nodes = listed.tree.into_iter().map(|(path, mut node)| {
        if let Remote::File(RemoteFile { listed_name, .. }) | Remote::Folder(_, listed_name) = &mut node
            && respelled.contains_key(&path)
        {
            listed_name.get_or_insert_with(|| path.name().into());
        }
        (respell(path), node)
    });
    let paged = listed.paged.into_iter().map(|(path, paged)| (respell(path), paged));
    Listed { tree: nodes.collect(), paged: paged.collect() }
}

struct Speller<'a> {
    local: &'a Tree<Local>,
    remote: &'a Tree<Remote>,
    base: &'a BaseTree,
    /// Known paths with an unusual last name, by its plain form.
    variants: HashMap<RelPath, Vec<&'a RelPath>>,
    claimed: HashSet<RelPath>,
    is_pull: bool,
}

impl Speller<'_> {
    /// Another spelling of `placed`, which Drive lists as `path`, that no other remote entry has a right to.
    fn variant(&mut self, path: &RelPath, placed: &RelPath, token: Option<&Token>) -> Option<RelPath> {
        if self.local.contains_key(placed) {
            return None;
        }
        let is_same_name = |other: &RelPath| {
            composed(&with_control_pictures(other.name())) == composed(path.name())
                || (is_stored_as(other.name(), path.name()) && self.may_be_trimmed(other, placed, token))
        };
        let is_free = |other: &RelPath| {
            !self.claimed.contains(other) && !self.remote.contains_key(&other.placed_in(&path.parent()))
        };
        let plain = plain_form(placed).unwrap_or_else(|| placed.clone());
        let spellings = self.variants.get(&plain).into_iter().flatten().copied().chain([&plain]);
        let candidates: Vec<_> = spellings.filter(|other| is_same_name(other) && is_free(other)).collect();
        let remembered = || {
            candidates.iter().find(|other| self.base.contains_key(**other) && !self.base.contains_key(placed))
        };
        let chosen =
            (*candidates.iter().find(|other| self.local.contains_key(**other)).or_else(remembered)?).clone();
        self.claimed.insert(chosen.clone());
        Some(chosen)
    }

    /// Whether the entry at `placed` may be what Drive made of `other`, by trimming its spaces. The base tells, if
    /// it knows either. If not, a run that uploads must assume so, or it would add a duplicate each time.
    fn may_be_trimmed(&self, other: &RelPath, placed: &RelPath, token: Option<&Token>) -> bool {
        match self.base.get(other) {
            Some(agreed) => Some(agreed.token()) == token,
            None => !self.is_pull && !self.base.contains_key(placed),
        }
    }
}

/// The path with its last name mapped, trimmed and in NFC, if that changes it.
fn plain_form(path: &RelPath) -> Option<RelPath> {
    let mapped = with_control_pictures(path.name());
    let plain = composed(mapped.trim());
    if plain == path.name() { None } else { path.parent().child(&plain) }
}
