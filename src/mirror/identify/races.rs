//! Notices a lost race. Drive has no conditional write, so someone's edit can land between our last check and our
//! overwrite. It is then the version before ours.

use std::collections::HashMap;

use crate::error::{Error, ErrorKind, Result};
use crate::fingerprint::Digest;
use crate::lark::Token;
use crate::mirror::model::node::{Hash, RemoteFile};
use crate::mirror::model::session::Session;
use crate::mirror::model::snapshot::Snapshot;
use crate::mirror::remote::evidence::{self, Staged};
use crate::mirror::remote::history::{Versions, ends_the_run};
use crate::pool;
use crate::rel_path::RelPath;
use crate::state::journal::{Buried, Note, Overwrite};
use crate::transfer::Sink;

/// Looks at the history of each file that we overwrote, which also confirms its hash. Gives the overwrites that
/// buried an edit.
pub fn find_buried(
    session: &Session,
    snapshot: &mut Snapshot,
    overwrites: &[Overwrite],
    staged: &Staged,
) -> Vec<Overwrite> {
    let mut listed = overwrites.to_vec();
    let unlisted = locate(snapshot, &mut listed);
    session
        .journal
        .remove(unlisted.into_iter().filter(|it| !snapshot.is_aside(&it.path)).map(Note::Overwrite));
    let (mut buried, unchecked): (Vec<_>, Vec<_>) = listed.into_iter().partition(|it| it.buried.is_some());

    let answers = pool::map(session.job.threads, &unchecked, |overwrite| {
        let answer = check(session, overwrite, snapshot.remote_file(&overwrite.path)?, staged);
        answer.inspect_err(|error| put_off(session, overwrite, error)).ok()
    });
    for (overwrite, answer) in unchecked.into_iter().zip(answers) {
        let (Some(answer), Some(file)) = (answer, snapshot.remote_file_mut(&overwrite.path)) else {
            continue;
        };
        match (answer.content, &mut file.own_write) {
            (Some(digest), _) => (file.hash, file.own_write) = (Hash::Known(digest), None),
            (None, Some(known)) => known.evidence.forget_version(),
            (None, None) => {}
        }
        session.note_progress();
        let overwrite = Overwrite { buried: answer.buried, ..overwrite };
        if overwrite.buried.is_some() {
            session.journal.add([Note::Overwrite(overwrite.clone())]);
            buried.push(overwrite);
        } else {
            session.journal.remove([Note::Overwrite(overwrite)]);
        }
    }
    buried
}

/// The overwrite stays in the journal, for the next run to check.
fn put_off(session: &Session, overwrite: &Overwrite, error: &Error) {
    if ends_the_run(error) {
        return session.cancellation.cancel(error);
    }
    session.observer.warn(&format!(
        "cannot check whether the last upload of {:?} overwrote someone's edit: {error}; the next run tries again",
        overwrite.path
    ));
}

/// Gives each overwrite the present path of its file, and takes out those whose file is not listed.
pub fn locate(snapshot: &Snapshot, overwrites: &mut Vec<Overwrite>) -> Vec<Overwrite> {
    let mut paths: Option<HashMap<&Token, &RelPath>> = None;
    let files =
        || snapshot.remote.iter().filter_map(|(path, node)| Some((&node.file()?.token, path))).collect();
    let is_unlisted = |overwrite: &mut Overwrite| {
        snapshot.remote_token(&overwrite.path) != Some(&overwrite.token)
            && paths
                .get_or_insert_with(files)
                .get(&overwrite.token)
                .map(|now| overwrite.path.clone_from(now))
                .is_none()
    };
    overwrites.extract_if(.., is_unlisted).collect()
}

#[derive(Default)]
struct Answer {
    /// What the file holds, if the history shows that.
    content: Option<Digest>,
    buried: Option<Buried>,
}

fn check(session: &Session, overwrite: &Overwrite, file: &RemoteFile, staged: &Staged) -> Result<Answer> {
    let Some(versions) = Versions::ask(session.client, &file.token)? else { return Ok(Answer::default()) };
    let buried = match version_before_ours(session, overwrite, &versions, staged) {
        // The service does not keep versions for ever.
        Err(error) if error.kind == ErrorKind::NotFound => None,
        buried => buried?,
    };
    Ok(Answer { content: evidence::confirmed_by(session, file, &versions), buried })
}

/// The version before ours, unless it is the one that we meant to replace. Where the service named none for our
/// write, ours is known by its content.
fn version_before_ours(
    session: &Session,
    overwrite: &Overwrite,
    versions: &Versions,
    staged: &Staged,
) -> Result<Option<Buried>> {
    let mut later = versions.written_after(overwrite.replaced_time);
    let ours = later.iter().position(|id| Some(*id) == overwrite.version.as_deref());
    let mut has_passed_ours = ours.is_some();
    match ours {
        Some(position) => later.truncate(position),
        None if later.len() < 2 => return Ok(None),
        None => {}
    }
    for version in later.into_iter().rev() {
        let is_wanted = has_passed_ours && session.job.policy.is_two_way();
        let mut part = is_wanted.then(|| evidence::staging_place(session, &overwrite.path, false)).flatten();
        let sink = part.as_mut().map_or(Sink::Discard, Sink::Part);
        let digest = session.transfers.download_to(&overwrite.token, Some(version), sink)?.fetched.digest;
        if digest == overwrite.digest {
            has_passed_ours = true;
        } else if has_passed_ours && Some(digest) == overwrite.replaced_digest {
            return Ok(None);
        } else if has_passed_ours {
            part.into_iter().for_each(|part| staged.keep(&overwrite.token, digest, part));
            return Ok(Some(Buried { version: version.to_owned(), digest }));
        }
    }
    Ok(None)
}
