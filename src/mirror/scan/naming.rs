//! Gives each child of one remote folder a path of its own, and makes a node of it.
//!
//! Names are handed out in order of right: real names as they stand, then those that had to be mapped, then
//! duplicates, then exports, and last the documents and shortcuts that no local file will stand for.

use std::collections::{BTreeMap, HashSet};

use super::duplicates::{self, Clash};
use crate::error::{Error, ErrorKind, Result};
use crate::exclude::Excludes;
use crate::fingerprint::Digest;
use crate::lark::export::Format;
use crate::lark::{NodeType, Token};
use crate::mirror::model::node::{Aside, Document, Duplicate, Remote, RemoteFile};
use crate::mirror::model::policy::{OnDuplicate, Policy};
use crate::mirror::remote::source::{Child, Source};
use crate::rel_path::names::{MAX_LOCAL_BYTES, alternatives};
use crate::rel_path::{RelPath, local_name};
use crate::sort;
use crate::state::BaseTree;

#[derive(Clone, Copy)]
pub struct Rules<'a> {
    pub policy: &'a Policy,
    pub excludes: &'a Excludes,
    /// Tells which name an export had last time.
    pub base: &'a BaseTree,
    /// In a wiki, titles repeat as a matter of course, so none is refused as a duplicate.
    pub allows_twins: bool,
}

#[derive(Default)]
pub struct Named {
    pub nodes: Vec<(RelPath, Remote)>,
    /// The folders among them, to be listed next.
    pub folders: Vec<(RelPath, Source)>,
    /// What `--on-duplicate-remote fail` refuses.
    pub clashes: Vec<Clash>,
}

struct Folder<'a> {
    path: &'a RelPath,
    rules: Rules<'a>,
    taken: HashSet<String>,
    /// Names of online documents and shortcuts, which a file may share but a suffixed name avoids.
    titles: HashSet<String>,
    named: Named,
}

/// A child that takes a suffix if its name is taken.
struct Applicant {
    name: String,
    child: Child,
    format: Option<Format>,
}

pub fn name_children(path: &RelPath, children: Vec<Child>, rules: Rules) -> Result<Named> {
    let mut folder =
        Folder { path, rules, taken: HashSet::new(), titles: HashSet::new(), named: Named::default() };
    let mut groups: BTreeMap<String, Vec<Child>> = BTreeMap::new();
    let (mut applicants, mut bystanders) = (Vec::new(), Vec::new());
    for child in children {
        match child.entry.node_type {
            NodeType::File | NodeType::Folder if rules.allows_twins => {
                applicants.push(Applicant::new(child, None))
            }
            NodeType::File | NodeType::Folder if child.entry.name.is_empty() => bystanders.push(child),
            NodeType::File | NodeType::Folder => {
                groups.entry(child.entry.name.clone()).or_default().push(child)
            }
            _ => match folder.note_title(&child) {
                Some(format) => applicants.push(Applicant::new(child, Some(format))),
                None => bystanders.push(child),
            },
        }
    }
    for (name, group) in folder.name_groups(groups)? {
        folder.place_group(&name, group)?;
    }
    folder.place_applicants(applicants)?;
    bystanders.into_iter().try_for_each(|child| folder.place_bystander(child))?;
    Ok(folder.named)
}

impl Applicant {
    fn new(child: Child, format: Option<Format>) -> Applicant {
        let title = if child.entry.name.is_empty() { "Untitled" } else { &child.entry.name };
        let name =
            format.map_or_else(|| title.to_owned(), |format| format!("{title}.{}", format.extension()));
        Applicant { name: local_name(&name, &child.seed), child, format }
    }
}

impl Folder<'_> {
    fn path_of(&self, name: &str) -> Result<RelPath> {
        self.path.child(name).ok_or_else(|| {
            Error::new(ErrorKind::InvalidResponse, format!("{name:?} cannot be a file's name"))
        })
    }

    fn is_excluded(&self, name: &str) -> bool {
        self.path.child(name).is_some_and(|path| self.rules.excludes.matches(&path, false))
    }

    /// Gives the format to export the document in, if any.
    fn note_title(&mut self, child: &Child) -> Option<Format> {
        let title = local_name(&child.entry.name, &child.seed);
        let mut format = self.rules.policy.exports.get(&child.entry.node_type).copied();
        if format.is_some() && self.is_excluded(&title) {
            format = None;
        }
        self.titles.insert(title);
        format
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

    fn place_group(&mut self, name: &str, mut group: Vec<Child>) -> Result<()> {
        let path = self.path_of(name)?;
        let has_folder = group.iter().any(|child| child.entry.node_type == NodeType::Folder);
        let clash =
            |group: Vec<Child>| Clash::new(path.clone(), group.into_iter().map(|it| it.entry).collect());
        match self.rules.policy.on_duplicate {
            _ if self.rules.excludes.matches(&path, has_folder) => {
                self.add(path, Remote::Aside(Aside::Excluded))
            }
            _ if group.len() == 1 => self.place(name, group.remove(0), None)?,
            OnDuplicate::Skip => self.add(path.clone(), Remote::Aside(clash(group).skipped())),
            OnDuplicate::KeepAll => {
                for child in group {
                    let own_name = self.take(name, &child.seed)?;
                    self.place(&own_name, child, None)?;
                }
            }
            policy if has_folder || policy == OnDuplicate::Fail => self.named.clashes.push(clash(group)),
            policy => {
                for (position, child) in group.into_iter().enumerate() {
                    let own_name =
                        if position == 0 { name.to_owned() } else { self.take(name, &child.seed)? };
                    let own_path = self.path_of(&own_name)?;
                    let file = file(&own_name, child);
                    let node = match policy {
                        OnDuplicate::Rename if self.is_excluded(&own_name) => Remote::Aside(Aside::Excluded),
                        OnDuplicate::Rename => Remote::File(RemoteFile { has_namesakes: true, ..file }),
                        _ if position == 0 => Remote::File(file),
                        _ => Remote::Duplicate(Box::new(Duplicate { namesake: name.to_owned(), file })),
                    };
                    self.add(own_path, node);
                }
            }
        }
        Ok(())
    }

    /// Each keeps the name that it had in the last run; a new one gets the plain name if it is the oldest.
    fn place_applicants(&mut self, mut applicants: Vec<Applicant>) -> Result<()> {
        sort::by_key(&mut applicants, |applicant| {
            let entry = &applicant.child.entry;
            (
                entry.node_type != NodeType::File,
                self.held_name(applicant).is_none(),
                entry.created.map(|time| time.micros()),
                applicant.child.seed.clone(),
            )
        });
        for applicant in applicants {
            let name = match self.held_name(&applicant) {
                Some(held) if self.taken.insert(held.clone()) => held,
                _ => self.take(&applicant.name, &applicant.child.seed)?,
            };
            self.place(&name, applicant.child, applicant.format)?;
        }
        Ok(())
    }

    fn held_name(&self, Applicant { name, child, .. }: &Applicant) -> Option<String> {
        let suffixed = alternatives(name, Digest::of(child.seed.as_str()), MAX_LOCAL_BYTES).take(1);
        let holder = |name: &str| Some(self.rules.base.get(&self.path.child(name)?)?.token());
        std::iter::once(name.clone()).chain(suffixed).find(|name| holder(name) == Some(&child.entry.token))
    }

    /// A shortcut, a nameless entry, or a document that is not exported. It keeps its title unless a node has it.
    fn place_bystander(&mut self, child: Child) -> Result<()> {
        let title = local_name(&child.entry.name, &child.seed);
        let is_excluded = self.is_excluded(&title);
        let name = if self.taken.insert(title.clone()) { title } else { self.take(&title, &child.seed)? };
        let node = match child.entry.node_type {
            NodeType::File | NodeType::Folder => Remote::Aside(Aside::Nameless(child.entry.token)),
            NodeType::Shortcut if is_excluded => Remote::Aside(Aside::Excluded),
            NodeType::Shortcut => Remote::Shortcut(child.entry.token),
            _ => document(child, None, is_excluded),
        };
        self.add(self.path_of(&name)?, node);
        Ok(())
    }

    /// Takes `name`, or else the first of its suffixed forms that is free.
    fn take(&mut self, name: &str, seed: &Token) -> Result<String> {
        if self.taken.insert(name.to_owned()) {
            return Ok(name.to_owned());
        }
        alternatives(name, Digest::of(seed.as_str()), MAX_LOCAL_BYTES)
            .find(|other| !self.titles.contains(other) && self.taken.insert(other.clone()))
            .ok_or_else(|| {
                Error::new(ErrorKind::InvalidResponse, format!("no free name is left for a second {name:?}"))
            })
    }

    fn place(&mut self, name: &str, child: Child, format: Option<Format>) -> Result<()> {
        let path = self.path_of(name)?;
        let is_folder = child.entry.node_type == NodeType::Folder;
        let is_excluded = match child.contents.as_ref().is_some_and(Source::is_wiki) {
            true => self.rules.excludes.matches_title(&path, is_folder),
            false => self.rules.excludes.matches(&path, is_folder),
        };
        let node = match &child.contents {
            None if is_folder => return Ok(()),
            _ if format.is_some() => document(child, format, is_excluded),
            _ if is_excluded => Remote::Aside(Aside::Excluded),
            Some(contents) => {
                self.named.folders.push((path.clone(), contents.clone()));
                Remote::Folder(
                    Some(child.entry.token),
                    (child.entry.name != name).then(|| child.entry.name.into()),
                )
            }
            None => Remote::File(file(name, child)),
        };
        self.add(path, node);
        Ok(())
    }

    /// Holds a path or token that the base has too only once. In a large tree that saves megabytes.
    fn add(&mut self, mut path: RelPath, mut node: Remote) {
        if let Some((known, agreed)) = self.rules.base.get_key_value(&path) {
            path.clone_from(known);
            if let Some(file) = node.file_mut().filter(|file| file.token == *agreed.token()) {
                file.token.clone_from(agreed.token());
            }
        }
        self.named.nodes.push((path, node));
    }
}

fn file(name: &str, Child { entry, wiki, .. }: Child) -> RemoteFile {
    let times = entry.created.zip(entry.modified);
    RemoteFile {
        is_first_version: times.is_some_and(|(created, modified)| created.seconds() == modified.seconds()),
        listed_name: (entry.name != name).then(|| entry.name.into()),
        wiki: wiki.map(Box::new),
        ..RemoteFile::new(entry.token, entry.modified)
    }
}

fn document(Child { entry, wiki, .. }: Child, format: Option<Format>, is_excluded: bool) -> Remote {
    Remote::Document(Box::new(Document {
        token: entry.token,
        title: entry.name,
        node_type: entry.node_type,
        created: entry.created,
        modified: entry.modified,
        format: if is_excluded { None } else { format },
        is_excluded,
        wiki: wiki.map(Box::new),
    }))
}
