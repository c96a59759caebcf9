//! Drive lets files and folders share a name.

use std::cmp::Ordering;

use serde::Serialize;

use crate::error::{Error, ErrorKind, Param};
use crate::lark::{Entry, NodeType, Timestamp, Token};
use crate::mirror::model::node::Aside;
use crate::mirror::model::policy::OnDuplicate;
use crate::rel_path::RelPath;
use crate::sort;

/// Entries at one path that the policy does not choose among.
pub struct Clash {
    path: RelPath,
    entries: Vec<Entry>,
}

/// Puts the entry that the policy prefers first, then the next, and so on.
pub fn rank<T>(group: &mut [T], entry: impl Fn(&T) -> &Entry, policy: OnDuplicate) {
    // Unreadable times make the order intransitive, which `sort_by` may panic on.
    for first in 0..group.len() {
        for other in first + 1..group.len() {
            if precedence(entry(&group[other]), entry(&group[first]), policy) == Ordering::Less {
                group.swap(first, other);
            }
        }
    }
}

fn precedence(a: &Entry, b: &Entry, policy: OnDuplicate) -> Ordering {
    let times = match policy {
        OnDuplicate::Newest => [(b.modified, a.modified), (b.created, a.created)],
        _ => [(a.created, b.created), (a.modified, b.modified)],
    };
    let readable = times.into_iter().map_while(|(left, right)| Some(left?.micros().cmp(&right?.micros())));
    readable.fold(Ordering::Equal, Ordering::then).then_with(|| a.token.cmp(&b.token))
}

pub fn refusal(mut clashes: Vec<Clash>) -> Error {
    sort::by(&mut clashes, |a, b| a.path.cmp(&b.path));
    let detail = Detail { duplicates_remote: clashes.iter().map(Clash::describe).collect() };
    let mut error =
        Error::new(ErrorKind::DuplicateRemotePath, "multiple Drive entries map to the same rel_path")
            .with_hint(
                "rename or delete the extra entries on Drive, or leave the path out with --exclude; \
             --on-duplicate-remote skip mirrors all but these paths, keep-all lets +pull bring them all, and \
             where all are files, its other values let +pull, +push and +sync choose",
            )
            .with_detail(&detail);
    error.facts.params = clashes.iter().map(Clash::as_param).collect();
    error
}

#[derive(Serialize)]
struct Detail<'a> {
    duplicates_remote: Vec<Group<'a>>,
}

#[derive(Serialize)]
struct Group<'a> {
    rel_path: &'a RelPath,
    entries: Vec<Member<'a>>,
}

#[derive(Serialize)]
struct Member<'a> {
    file_token: &'a Token,
    name: &'a str,
    #[serde(rename = "type")]
    node_type: NodeType,
    #[serde(skip_serializing_if = "Option::is_none")]
    created_time: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    modified_time: Option<String>,
}

impl Clash {
    pub fn new(path: RelPath, mut entries: Vec<Entry>) -> Clash {
        sort::by_key(&mut entries, |entry| {
            let micros = |time: Option<Timestamp>| time.map(Timestamp::micros);
            (entry.node_type, micros(entry.created), micros(entry.modified), entry.token.clone())
        });
        Clash { path, entries }
    }

    /// For `--on-duplicate-remote skip`.
    pub fn skipped(self) -> Aside {
        let error = Error::new(ErrorKind::DuplicateRemotePath, self.as_param().reason)
            .with_hint("rename or delete the extra entries on Drive, or leave the path out with --exclude");
        Aside::Duplicated(error, self.entries.into_iter().map(|entry| entry.token).collect())
    }

    fn describe(&self) -> Group<'_> {
        let text = |time: Option<Timestamp>| time.map(|time| time.0.to_string());
        let members = self.entries.iter().map(|entry| Member {
            file_token: &entry.token,
            name: &entry.name,
            node_type: entry.node_type,
            created_time: text(entry.created),
            modified_time: text(entry.modified),
        });
        Group { rel_path: &self.path, entries: members.collect() }
    }

    fn as_param(&self) -> Param {
        let members: Vec<_> = self
            .entries
            .iter()
            .map(|entry| format!("{} {}", entry.node_type.as_str(), entry.token))
            .collect();
        let reason = format!("{} Drive entries collide here: {}", members.len(), members.join(", "));
        Param { name: self.path.to_string(), reason }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ranked(policy: OnDuplicate, group: &[(&str, Option<u64>, Option<u64>)]) -> String {
        let entry = |&(token, created, modified): &(&str, Option<u64>, Option<u64>)| Entry {
            token: Token::new(token),
            name: String::new(),
            node_type: NodeType::File,
            created: created.map(Timestamp),
            modified: modified.map(Timestamp),
        };
        let mut group: Vec<_> = group.iter().map(entry).collect();
        rank(&mut group, |entry| entry, policy);
        group.iter().map(|entry| entry.token.as_str()).collect()
    }

    #[test]
    fn times_decide_and_then_the_smaller_token() {
        let group = [
            ("d", Some(1), Some(9)),
            ("c", Some(2), Some(9)),
            ("b", Some(1), Some(3)),
            ("a", Some(1), Some(9)),
        ];
        assert_eq!(ranked(OnDuplicate::Newest, &group), "cadb");
        assert_eq!(ranked(OnDuplicate::Oldest, &group), "badc");
    }

    #[test]
    fn an_unreadable_time_leaves_it_to_the_token() {
        assert_eq!(ranked(OnDuplicate::Newest, &[("b", Some(9), None), ("a", Some(1), Some(1))]), "ab");
    }
}
