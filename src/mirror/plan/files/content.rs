//! What the planners of files share: steps that hinge on a file's content.

use crate::error::{Error, ErrorKind};
use crate::fingerprint::Digest;
use crate::mirror::model::node::{Hash, LocalFile, RemoteFile};
use crate::mirror::model::policy::Side;
use crate::mirror::model::step::{Branches, Op, Phase, Reason};

/// What `decide` makes of the remote file's hash. Where that is still to be found out, or is only presumed and
/// the step would destroy the file, the step gets a branch for each of the `telling` hashes and one for any other.
pub fn by_content(
    remote: &RemoteFile,
    telling: [Option<Digest>; 2],
    spares_edits: bool,
    decide: &dyn Fn(Option<Digest>) -> Op,
) -> Op {
    let presumed = remote.hash.digest();
    let op = decide(presumed);
    let destroys = matches!(op, Op::Transfer(Side::Remote) | Op::Delete(Side::Remote));
    match remote.hash {
        Hash::Deferred => {}
        Hash::Presumed(_) if spares_edits && destroys => {}
        _ => return op,
    }
    let known = telling.into_iter().flatten().map(|digest| (digest, decide(Some(digest)))).collect();
    // No file's hash is made from that very hash.
    let any_other = Digest::of(telling.iter().flatten().map(Digest::to_string).collect::<String>() + "other");
    Op::Depends(Box::new(Branches { known, otherwise: decide(Some(any_other)), presumed }))
}

/// Sends a local file up, unless Drive would refuse it for being empty.
pub fn upload(local: &LocalFile, replaces: bool) -> Op {
    match (local.stat.size, replaces) {
        (0, false) => Op::Skip(Side::Remote, Some(Reason::EmptyFile)),
        (0, true) => Op::Fail(
            Phase::Upload,
            Error::new(
                ErrorKind::EmptyFile,
                "the file is now empty, and Drive refuses empty files, so it keeps the old content",
            )
            .with_hint("put something in the file, or delete it"),
        ),
        _ => Op::Transfer(Side::Remote),
    }
}

/// The failure of a file that could not be hashed.
pub fn unreadable(local: Option<&LocalFile>, remote: Option<&RemoteFile>) -> Option<Op> {
    let fail = |phase, error: &Error| Op::Fail(phase, error.clone());
    let local = local.and_then(|file| Some(fail(Phase::Local, file.hash.failure()?)));
    local.or_else(|| Some(fail(Phase::Download, remote?.hash.failure()?)))
}

pub fn kind_clash(phase: Phase, message: String) -> Op {
    let error = Error::new(ErrorKind::PathTypeConflict, message);
    Op::Fail(phase, error.with_hint("rename or remove one of the two, or exclude the path"))
}
