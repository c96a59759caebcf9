//! Gives each child of one remote folder a path of its own.
//!
//! Names are handed out in order of right: real names as they stand, then those that had to be mapped, then
//! duplicates, and last the exports, which are only copies.

use std::collections::{BTreeMap, HashSet};

use super::duplicates::{self, Clash};
use super::source::Child;
use crate::error::{Error, Kind, Result};
use crate::fingerprint::Digest;
use crate::lark::{NodeType, Token};
use crate::mirror::exclude::Excludes;
use crate::mirror::policy::{OnDuplicate, Policy};
use crate::mirror::snapshot::Origin;
use crate::rel_path::names::{MAX_LOCAL_BYTES, alternatives};
use crate::rel_path::{RelPath, local_name};
use crate::state::BaseTree;

#[derive(Clone, Copy)]
pub struct Rules<'a> {
    pub policy: &'a Policy,
    pub excludes: &'a Excludes,
    /// Tells which name a copy had last time.
    pub base: &'a BaseTree,
    /// In a wiki, titles repeat as a matter of course, so none is refused as a duplicate.
    pub is_wiki: bool,
}

#[derive(Default)]
pub struct Named {
    pub placed: Vec<(RelPath, Child, Origin)>,
    pub losers: Vec<(RelPath, Child)>,
    pub clashes: Vec<Clash>,
    pub excluded: Vec<RelPath>,
    pub occupied: Vec<RelPath>,
    pub nameless: Vec<Token>,
    /// Online documents, and how many of them no export was asked for.
    pub documents: Vec<Token>,
    pub not_exported: usize,
}

struct Folder<'a> {
    path: &'a RelPath,
    rules: Rules<'a>,
    /// Names of files and folders.
    taken: HashSet<String>,
    /// Names of online documents and shortcuts, which a file may share but a suffixed name avoids.
    titles: HashSet<String>,
    named: Named,
}

/// A child that takes a suffix if its name is taken.
struct Claim {
    name: String,
    child: Child,
    origin: Origin,
}

pub fn name_children(path: &RelPath, children: Vec<Child>, rules: Rules) -> Result<Named> {
    let mut folder =
        Folder { path, rules, taken: HashSet::new(), titles: HashSet::new(), named: Named::default() };
    let mut groups: BTreeMap<String, Vec<Child>> = BTreeMap::new();
    let mut claims = Vec::new();
    for child in children {
        match child.entry.node_type {
            NodeType::File | NodeType::Folder if rules.is_wiki => {
                claims.push(Claim::new(child, Origin::Plain))
            }
            NodeType::File | NodeType::Folder if child.entry.name.is_empty() => folder.skip_nameless(child),
            NodeType::File | NodeType::Folder => {
                groups.entry(child.entry.name.clone()).or_default().push(child)
            }
            _ => claims.extend(folder.note_document(child)),
        }
    }
    for (name, group) in folder.name_groups(groups)? {
        folder.place_group(&name, group)?;
    }
    folder.place_claims(claims)?;
    Ok(folder.named)
}

impl Claim {
    fn new(child: Child, origin: Origin) -> Claim {
        let title = if child.entry.name.is_empty() { "Untitled" } else { &child.entry.name };
        let name = match origin {
            Origin::Export(_, format) => format!("{title}.{}", format.extension()),
            Origin::Plain | Origin::Duplicate => title.to_owned(),
        };
        Claim { name: local_name(&name, &child.seed), child, origin }
    }
}

impl Folder<'_> {
    fn path_of(&self, name: &str) -> Result<RelPath> {
        self.path
            .child(name)
            .ok_or_else(|| Error::new(Kind::InvalidResponse, format!("{name:?} cannot be a file's name")))
    }

    fn skip_nameless(&mut self, child: Child) {
        self.named.occupied.extend(self.path.child(&local_name("", &child.seed)));
        self.named.nameless.push(child.entry.token);
    }

    fn note_document(&mut self, child: Child) -> Option<Claim> {
        let title = local_name(&child.entry.name, &child.seed);
        let path = self.path.child(&title)?;
        let is_excluded = self.rules.excludes.matches(&path, false);
        self.named.occupied.push(path);
        self.titles.insert(title);
        let node_type = child.entry.node_type;
        if node_type == NodeType::Shortcut {
            return None;
        }
        self.named.documents.push(child.entry.token.clone());
        let format = self.rules.policy.exports.get(&node_type).filter(|_| !is_excluded);
        self.named.not_exported += usize::from(format.is_none() && !is_excluded);
        format.map(|&format| Claim::new(child, Origin::Export(node_type, format)))
    }

    /// Ranks each group of namesakes, and finds its local name.
    fn name_groups(&mut self, groups: BTreeMap<String, Vec<Child>>) -> Result<Vec<(String, Vec<Child>)>> {
        let (mut named, mut mapped) = (Vec::with_capacity(groups.len()), Vec::new());
        for (listed, mut group) in groups {
            duplicates::rank(&mut group, |child| &child.entry, self.rules.policy.on_duplicate);
            let Some(seed) = group.iter().map(|child| child.seed.clone()).min() else { continue };
            match local_name(&listed, &seed) {
                name if name == listed => named.push((name, group)),
                name => mapped.push((name, seed, group)),
            }
        }
        self.taken.extend(named.iter().map(|(name, _)| name.clone()));
        for (name, seed, group) in mapped {
            named.push((self.take(&name, &seed)?, group));
        }
        Ok(named)
    }

    fn place_group(&mut self, name: &str, group: Vec<Child>) -> Result<()> {
        let path = self.path_of(name)?;
        let has_folder = group.iter().any(|child| child.entry.node_type == NodeType::Folder);
        let policy = self.rules.policy.on_duplicate;
        if self.rules.excludes.matches(&path, has_folder) {
            self.named.excluded.push(path);
        } else if group.len() > 1 && (has_folder || policy == OnDuplicate::Fail) {
            self.named
                .clashes
                .push(Clash { path, entries: group.into_iter().map(|child| child.entry).collect() });
        } else if group.len() > 1 && policy == OnDuplicate::Rename {
            for (position, child) in group.into_iter().enumerate() {
                let name = if position == 0 { name.to_owned() } else { self.take(name, &child.seed)? };
                self.place(&name, child, Origin::Duplicate)?;
            }
        } else {
            let mut members = group.into_iter();
            self.named.placed.extend(members.next().map(|winner| (path.clone(), winner, Origin::Plain)));
            self.named.losers.extend(members.map(|loser| (path.clone(), loser)));
        }
        Ok(())
    }

    /// A claim keeps the name that it had in the last run; a new one gets the plain name if it is the oldest.
    fn place_claims(&mut self, mut claims: Vec<Claim>) -> Result<()> {
        claims.sort_by_cached_key(|claim| {
            let entry = &claim.child.entry;
            let is_file = entry.node_type == NodeType::File;
            (
                !is_file,
                self.held_name(claim).is_none(),
                entry.created.map(|time| time.micros()),
                claim.child.seed.clone(),
            )
        });
        for claim in claims {
            let name = match self.held_name(&claim) {
                Some(held) if self.taken.insert(held.clone()) => held,
                _ => self.take(&claim.name, &claim.child.seed)?,
            };
            self.place(&name, claim.child, claim.origin)?;
        }
        Ok(())
    }

    fn held_name(&self, claim: &Claim) -> Option<String> {
        let suffixed =
            alternatives(&claim.name, Digest::of(claim.child.seed.as_str()), MAX_LOCAL_BYTES).take(1);
        let holder = |name: &str| Some(self.rules.base.get(&self.path.child(name)?)?.token());
        std::iter::once(claim.name.clone())
            .chain(suffixed)
            .find(|name| holder(name) == Some(&claim.child.entry.token))
    }

    /// Takes `name`, or else the first of its suffixed forms that is free.
    fn take(&mut self, name: &str, seed: &Token) -> Result<String> {
        if self.taken.insert(name.to_owned()) {
            return Ok(name.to_owned());
        }
        alternatives(name, Digest::of(seed.as_str()), MAX_LOCAL_BYTES)
            .find(|other| !self.titles.contains(other) && self.taken.insert(other.clone()))
            .ok_or_else(|| {
                Error::new(Kind::InvalidResponse, format!("no free name is left for a second {name:?}"))
            })
    }

    fn place(&mut self, name: &str, child: Child, origin: Origin) -> Result<()> {
        let path = self.path_of(name)?;
        let is_folder = child.entry.node_type == NodeType::Folder;
        match self.rules.excludes.matches(&path, is_folder) {
            _ if is_folder && child.contents.is_none() => {}
            true => self.named.excluded.push(path),
            false => self.named.placed.push((path, child, origin)),
        }
        Ok(())
    }
}
