//! `+sync`: each side is compared with the base. Contents are compared, never clocks.

use std::collections::{BTreeSet, HashMap};

use super::{Op, Phase, Plan, Step, kind_clash, unreadable, upload};
use crate::fingerprint::Digest;
use crate::mirror::policy::Side;
use crate::mirror::snapshot::{Kind, LocalFile, RemoteFile, Snapshot, Tree, is_covered, look_equal};
use crate::rel_path::RelPath;

/// What becomes of the things in a directory, from the least claim on it to the greatest.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Fate {
    #[default]
    AllDeleted,
    /// Something stays where it is: an excluded path, an online document, a failure.
    SomethingStays,
    SomethingTravels,
}

pub fn sync(plan: &mut Plan, snapshot: &Snapshot, delete: bool) {
    let mut fates: HashMap<RelPath, Fate> = HashMap::new();
    for dir in snapshot.aside.keys().chain(snapshot.occupied.keys()).flat_map(RelPath::ancestors) {
        fates.insert(dir, Fate::SomethingStays);
    }
    let mut steps = Vec::new();
    let (mut cleared, mut blocked) = (Tree::new(), Tree::new());
    // In reverse, so that a directory comes after all that it holds.
    for path in snapshot.local.keys().chain(snapshot.remote.keys()).collect::<BTreeSet<_>>().into_iter().rev()
    {
        let below = fates.get(path).copied().unwrap_or_default();
        let decision = Decision { snapshot, path, delete, below };
        let op = match (snapshot.kind(Side::Local, path), snapshot.kind(Side::Remote, path)) {
            (Some(Kind::Dir), Some(Kind::Dir)) => None,
            (Some(Kind::Dir), None) => decision.lone_dir(Side::Local),
            (None, Some(Kind::Dir)) => decision.lone_dir(Side::Remote),
            (Some(local), Some(remote)) if local != remote => match decision.kind_change(local) {
                Ok((old_side, create)) => {
                    cleared.insert(path.clone(), ());
                    steps.push(Step::new(path, Op::Delete(old_side)));
                    Some(create)
                }
                Err(failure) => {
                    blocked.insert(path.clone(), ());
                    Some(failure)
                }
            },
            _ => decide_file(
                snapshot.base_digest(path),
                snapshot.local_file(path),
                snapshot.remote_file(path),
                delete,
            ),
        };
        let fate = match op {
            Some(Op::Delete(_)) => Fate::AllDeleted,
            Some(Op::Copy(_) | Op::CreateDir(_)) => Fate::SomethingTravels,
            _ => Fate::SomethingStays,
        };
        let of_parent = fates.entry(path.parent()).or_default();
        *of_parent = fate.max(*of_parent);
        steps.extend(op.map(|op| Step::new(path, op)));
    }
    for step in steps.into_iter().filter(|step| !is_covered(&blocked, &step.path.parent())) {
        let stage = match step.op {
            Op::Delete(_) if is_covered(&cleared, &step.path) => &mut plan.clearing,
            Op::Delete(_) => &mut plan.deletions,
            Op::CreateDir(_) => &mut plan.folders,
            _ => &mut plan.files,
        };
        stage.push(step);
    }
    // Files in path order, and then directories with the innermost first.
    plan.deletions.reverse();
    let (files, mut dirs): (Vec<_>, Vec<_>) =
        plan.deletions.drain(..).partition(|step| snapshot.base_kind(&step.path) == Some(Kind::File));
    dirs.reverse();
    plan.deletions = files.into_iter().chain(dirs).collect();
}

/// `None` where there is nothing to do.
fn decide_file(
    base: Option<Digest>,
    local: Option<&LocalFile>,
    remote: Option<&RemoteFile>,
    delete: bool,
) -> Option<Op> {
    let is_unchanged = |digest: Option<Digest>| base.is_some() && digest == base;
    unreadable(local, remote).or_else(|| match (local, remote) {
        (None, None) => None,
        (Some(local), Some(remote)) if look_equal(local, remote) => None,
        (Some(local), None) if delete && is_unchanged(local.hash.digest()) => Some(Op::Delete(Side::Local)),
        (None, Some(remote)) if delete && is_unchanged(remote.hash.digest()) => {
            Some(Op::Delete(Side::Remote))
        }
        // New, an edit that outlives a deletion, or a deletion that is undone.
        (Some(local), None) => Some(upload(local, false)),
        (None, Some(_)) => Some(Op::Copy(Side::Local)),
        (Some(local), Some(_)) if is_unchanged(local.hash.digest()) => Some(Op::Copy(Side::Local)),
        (Some(local), Some(remote)) if is_unchanged(remote.hash.digest()) => Some(upload(local, true)),
        (Some(_), Some(_)) => Some(Op::Conflict),
    })
}

struct Decision<'a> {
    snapshot: &'a Snapshot,
    path: &'a RelPath,
    delete: bool,
    below: Fate,
}

impl Decision<'_> {
    /// A directory that only `side` has.
    fn lone_dir(&self, side: Side) -> Option<Op> {
        let was_deleted = self.snapshot.base_kind(self.path) == Some(Kind::Dir);
        match self.below {
            Fate::AllDeleted if was_deleted && self.delete => Some(Op::Delete(side)),
            Fate::SomethingStays if was_deleted => None,
            _ => Some(Op::CreateDir(side.other())),
        }
    }

    /// A file on one side and a directory on the other. If what the base knows may be deleted, gives its
    /// side and the step that then creates the new kind there; otherwise the failure.
    fn kind_change(&self, local_kind: Kind) -> Result<(Side, Op), Op> {
        let Decision { snapshot, path, .. } = *self;
        let (local, remote) = (snapshot.local_file(path), snapshot.remote_file(path));
        if let Some(failure) = unreadable(local, remote) {
            return Err(failure);
        }
        let digest = local.and_then(|file| file.hash.digest()).or_else(|| remote?.hash.digest());
        let old_kind = snapshot.base_kind(path);
        let is_unchanged = match old_kind {
            Some(Kind::File) => digest == snapshot.base_digest(path),
            Some(Kind::Dir) => self.below == Fate::AllDeleted,
            None => false,
        };
        let old_side = if old_kind == Some(local_kind) { Side::Local } else { Side::Remote };
        if is_unchanged && self.delete {
            let create = match (old_kind, old_side, local) {
                (Some(Kind::File), ..) => Op::CreateDir(old_side),
                (_, Side::Remote, Some(local)) => upload(local, false),
                _ => Op::Copy(Side::Local),
            };
            return Ok((old_side, create));
        }
        let (here, there) =
            if local_kind == Kind::File { ("a file", "a folder") } else { ("a directory", "a file") };
        let way_out = if old_kind.is_some() && !self.delete {
            "; only --delete lets one replace the other"
        } else {
            ""
        };
        Err(kind_clash(Phase::Conflict, format!("{path:?} is {here} here and {there} on Drive{way_out}")))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fingerprint::Stat;
    use crate::lark::Token;
    use crate::mirror::snapshot::Hash;

    /// Each side is given by its content, with `-` for absent.
    fn decided(base: &str, local: &str, remote: &str, delete: bool) -> String {
        let digest = |content: &str| (content != "-").then(|| Digest::of(content));
        let stat = Stat { size: local.len() as u64, ..Stat::default() };
        let local = digest(local).map(|digest| LocalFile { stat, hash: Hash::Known(digest) });
        let remote = digest(remote)
            .map(|digest| RemoteFile { hash: Hash::Known(digest), ..RemoteFile::new(Token::new("t"), None) });
        match decide_file(digest(base), local.as_ref(), remote.as_ref(), delete) {
            None => "nothing".to_owned(),
            Some(Op::Fail(_, error)) => error.kind.class().to_owned(),
            Some(op) => format!("{op:?}"),
        }
    }

    #[test]
    fn a_file_is_decided_by_three_contents() {
        // Base, local, remote; then the step without and with --delete.
        let cases = [
            ("a", "a", "a", "nothing", "nothing"),
            ("a", "b", "b", "nothing", "nothing"),
            ("-", "b", "b", "nothing", "nothing"),
            ("a", "b", "a", "Copy(Remote)", "Copy(Remote)"),
            ("a", "a", "b", "Copy(Local)", "Copy(Local)"),
            ("a", "b", "c", "Conflict", "Conflict"),
            ("-", "b", "c", "Conflict", "Conflict"),
            ("-", "b", "-", "Copy(Remote)", "Copy(Remote)"),
            ("-", "-", "b", "Copy(Local)", "Copy(Local)"),
            ("a", "a", "-", "Copy(Remote)", "Delete(Local)"),
            ("a", "-", "a", "Copy(Local)", "Delete(Remote)"),
            ("a", "b", "-", "Copy(Remote)", "Copy(Remote)"),
            ("a", "-", "b", "Copy(Local)", "Copy(Local)"),
            ("a", "", "a", "empty_file", "empty_file"),
            ("-", "", "-", "Skip(Remote, Some(EmptyFile))", "Skip(Remote, Some(EmptyFile))"),
        ];
        for (base, local, remote, keeping, deleting) in cases {
            let steps = [false, true].map(|delete| decided(base, local, remote, delete));
            assert_eq!(steps, [keeping, deleting], "{base} {local} {remote}");
        }
    }
}
