//! What a mirror run tells whoever reads its stderr, though nothing failed.

use std::collections::BTreeMap;

use crate::exclude::IGNORE_FILE;
use crate::mirror::{Action, Direction, Item, Job, Located, Mode, Reason, RunOutcome, Side};
use crate::observer::Observer;
use crate::rel_path::named;

pub fn give(observer: &dyn Observer, job: &Job, outcome: &RunOutcome) {
    let warn = |message: String| observer.warn(&message);
    if !job.preview {
        outcome.items.iter().filter_map(of_item).for_each(warn);
    }
    let hidden = outcome.items.iter().filter(|item| item.reason == Some(Reason::Hidden));
    if let Some(paths) = named(hidden.map(|item| &item.rel_path)) {
        warn(format!(
            "{paths}: hidden from this identity and not deleted, so left as it is on both sides; share it again, or exclude it"
        ));
    }
    for overwrite in &outcome.buried {
        let (path, token) = (&overwrite.path, &overwrite.token);
        let version = overwrite.buried.as_ref().map_or("", |buried| &buried.version);
        warn(format!(
            "an upload of {path:?} overwrote an edit that someone had made a moment before; \
             `larkferry drive +version-get --file-token {token} --version {version}` fetches it"
        ));
    }
    of_exports(job, outcome).into_iter().flatten().for_each(warn);
    let mut by_reason: BTreeMap<_, Vec<_>> = BTreeMap::new();
    outcome
        .newly_left_out
        .iter()
        .for_each(|entry| by_reason.entry(entry.reason).or_default().push(&entry.rel_path));
    for (reason, paths) in by_reason.into_iter().filter(|(reason, _)| !reason.has_its_own_warning()) {
        let (count, examples) = (paths.len(), named(paths.into_iter()).unwrap_or_default());
        warn(format!("left out {count} {}: {examples}", reason.explain()));
    }
    if outcome.withheld_deletions && job.policy.writes(Side::Remote) {
        observer.note(&format!("Skipping {}: not everything before it succeeded", job.policy.delete_flag()));
    }
}

fn of_item(item: &Item) -> Option<String> {
    let path = &item.rel_path;
    match (item.action, &item.new_path, &item.from_path) {
        (_, Some(copy), _) => {
            Some(format!("{path:?} changed on both sides; the local version is kept as {copy:?}"))
        }
        (Action::Downloaded, _, Some(file)) if item.direction == Some(Direction::Conflict) => Some(format!(
            "an upload of {file:?} overwrote an edit that someone had made a moment before; that edit is kept as {path:?}"
        )),
        (Action::Downloaded, ..) if path.name() == IGNORE_FILE && !item.unchanged => Some(format!(
            "{path} came from Drive; its rules protect local files now, and narrow what is fetched from the next run"
        )),
        _ => None,
    }
}

fn of_exports(job: &Job, outcome: &RunOutcome) -> [Option<String>; 2] {
    let paths = |list: &[Located]| named(list.iter().map(|export| &export.rel_path));
    let exports = &outcome.exports;
    let edited = paths(&exports.edited).map(|paths| {
        format!(
            "skipped {} edited export(s), which are never uploaded and which the next +pull --export puts in the trash: {paths}",
            exports.edited.len()
        )
    });
    let orphaned = if job.policy.mode == Mode::Compare { None } else { paths(&exports.orphaned) };
    let orphaned = orphaned.map(|paths| {
        format!(
            "the document of {} export(s) is gone from Drive: {paths}. An export is never uploaded, and the next \
             --delete-local removes it; `larkferry drive +restore` brings the document back",
            exports.orphaned.len()
        )
    });
    [edited, orphaned]
}
