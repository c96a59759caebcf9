//! What to do with a conflict: by policy, or by asking.

use crate::error::{Error, ErrorKind, Result};
use crate::mirror::model::policy::{Mode, OnConflict, Resolution, Side};
use crate::mirror::model::session::Session;
use crate::rel_path::RelPath;

pub fn resolution(session: &Session, path: &RelPath) -> Result<Resolution> {
    match session.job.policy.mode {
        Mode::TwoWay(OnConflict::LocalWins) => Ok(Resolution::LocalWins),
        Mode::TwoWay(OnConflict::RemoteWins) => Ok(Resolution::RemoteWins),
        Mode::TwoWay(OnConflict::Ask) => ask(session, path),
        _ => Ok(Resolution::KeepBoth),
    }
}

fn ask(session: &Session, path: &RelPath) -> Result<Resolution> {
    crate::interrupt::check()?;
    let question = format!(
        "{path:?} changed on both sides. Use the [r]emote (default) or [l]ocal file, [k]eep both, or [s]kip?"
    );
    let answer = session
        .observer
        .ask(&question)
        .map(|answer| answer.trim_start_matches('\u{FEFF}').trim().to_lowercase());
    let problem = match answer.as_deref() {
        Some("" | "r" | "remote" | "remote-wins") => return Ok(Resolution::RemoteWins),
        Some("l" | "local" | "local-wins") => return Ok(Resolution::LocalWins),
        Some("k" | "keep" | "keep-both") => return Ok(Resolution::KeepBoth),
        Some("s" | "skip") => return Ok(Resolution::Skip),
        Some(other) => format!("{other:?} is no answer"),
        None => "the input ended with no answer".to_owned(),
    };
    Err(Error::invalid(
        "--on-conflict",
        format!("--on-conflict ask: {problem} for {path:?}; nothing was changed"),
    )
    .with_hint("answer r, l, k or s for each conflict, or choose another policy for unattended runs"))
}

pub fn confirm_deletions(session: &Session, deletions: &[(Side, Vec<RelPath>)]) -> Result<()> {
    let observer = session.observer;
    let mut count = 0;
    for (side, paths) in deletions.iter().filter(|(_, paths)| !paths.is_empty()) {
        observer.note(&format!("To be deleted {}:", side.place()));
        paths.iter().for_each(|path| observer.note(&format!("  {path}")));
        count += paths.len();
    }
    if count == 0 || observer.agrees(&format!("Delete {count} file(s)?")) {
        return Ok(());
    }
    Err(Error::new(ErrorKind::ConfirmationRequired, "the deletions were not confirmed; nothing was changed")
        .with_hint("without --delete, the other changes travel and the deleted files come back"))
}
