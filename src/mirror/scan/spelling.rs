//! Matches remote names to local ones that are spelled with other bytes: exactly first, then by NFC. The local
//! spelling is kept.

use std::collections::{HashMap, HashSet};

use super::remote::RemoteScan;
use crate::lark::Token;
use crate::lark::tree::is_stored_as;
use crate::mirror::exclude::composed;
use crate::mirror::snapshot::{Remote, Snapshot};
use crate::rel_path::RelPath;
use crate::rel_path::names::with_control_pictures;

/// Rewrites the paths of `remote` as `known` spells them. The base counts too, so that a file keeps its path
/// after it is deleted locally.
pub fn adopt_local(remote: &mut RemoteScan, known: &Snapshot) {
    let mut variants: HashMap<RelPath, Vec<&RelPath>> = HashMap::new();
    for path in known.local.keys().chain(known.aside.keys()).chain(known.base.keys()) {
        if let Some(plain) = plain_form(path) {
            variants.entry(plain).or_default().push(path);
        }
    }
    let others = || remote.excluded.iter().chain(&remote.occupied).map(|path| (path, None));
    let listed = || remote.nodes.iter().map(|(path, node)| (path, node.token())).chain(others());
    if variants.is_empty() && listed().all(|(path, _)| plain_form(path).is_none()) {
        return;
    }

    let mut in_order: Vec<_> = listed().collect();
    in_order.sort();
    let mut speller = Speller {
        known,
        variants,
        listed: in_order.iter().map(|(path, _)| *path).collect(),
        claimed: HashSet::new(),
    };
    let mut respelled: HashMap<RelPath, RelPath> = HashMap::new();
    for (path, token) in in_order {
        let placed =
            respelled.get(&path.parent()).map_or_else(|| path.clone(), |parent| path.placed_in(parent));
        let spelled = speller.variant(path, &placed, token).unwrap_or(placed);
        if spelled != *path {
            respelled.entry(path.clone()).or_insert(spelled);
        }
    }
    apply(remote, &respelled);
}

struct Speller<'a> {
    known: &'a Snapshot,
    /// Known paths with an unusual last name, by its plain form.
    variants: HashMap<RelPath, Vec<&'a RelPath>>,
    listed: HashSet<&'a RelPath>,
    claimed: HashSet<RelPath>,
}

impl Speller<'_> {
    /// Another spelling of `placed`, which Drive lists as `path`, that no other remote entry has a right to.
    fn variant(&mut self, path: &RelPath, placed: &RelPath, token: Option<&Token>) -> Option<RelPath> {
        let known = self.known;
        let is_local = |path: &RelPath| known.local.contains_key(path) || known.aside.contains_key(path);
        if is_local(placed) {
            return None;
        }
        // Spaces count, unless the token shows that the service trimmed them from a name that we sent.
        let is_same_name = |other: &RelPath| {
            composed(&with_control_pictures(other.name())) == composed(path.name())
                || (is_stored_as(other.name(), path.name())
                    && known.base.get(other).is_some_and(|agreed| Some(agreed.token()) == token))
        };
        let is_free = |other: &RelPath| {
            !self.claimed.contains(other) && !self.listed.contains(&other.placed_in(&path.parent()))
        };
        let plain = plain_form(placed).unwrap_or_else(|| placed.clone());
        let spellings = self.variants.get(&plain).into_iter().flatten().copied().chain([&plain]);
        let candidates: Vec<_> = spellings.filter(|other| is_same_name(other) && is_free(other)).collect();
        let remembered = || {
            candidates
                .iter()
                .find(|other| known.base.contains_key(**other) && !known.base.contains_key(placed))
        };
        let chosen = (*candidates.iter().find(|other| is_local(other)).or_else(remembered)?).clone();
        self.claimed.insert(chosen.clone());
        Some(chosen)
    }
}

/// The path with its last name mapped, trimmed and in NFC, if that changes it.
fn plain_form(path: &RelPath) -> Option<RelPath> {
    let mapped = with_control_pictures(path.name());
    let plain = composed(mapped.trim());
    if plain == path.name() { None } else { path.parent().child(&plain) }
}

fn apply(remote: &mut RemoteScan, respelled: &HashMap<RelPath, RelPath>) {
    for (path, node) in &mut remote.nodes {
        if let (Some(_), Remote::File(file)) = (respelled.get(path), node) {
            file.listed_name.get_or_insert_with(|| path.name().into());
        }
    }
    let paths = (remote.nodes.iter_mut().map(|(path, _)| path))
        .chain(remote.losers.iter_mut().map(|(path, _)| path))
        .chain(remote.paged.iter_mut().map(|(path, _)| path))
        .chain(&mut remote.excluded)
        .chain(&mut remote.occupied);
    for path in paths {
        if let Some(spelled) = respelled.get(path) {
            *path = spelled.clone();
        }
    }
}
