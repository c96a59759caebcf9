//! The counts that close the report of `+pull`, `+push` and `+sync`.

use serde::Serialize;

use crate::mirror::{Action, Direction, Item, Job, LeftOut, LeftOutReason, Mode, RunOutcome, Side};

/// The actions of an item whose content went from one side to the other, or was there already.
pub const COPIED: [Action; 3] = [Action::Downloaded, Action::Uploaded, Action::Overwritten];

/// `aborted`, and the counters that the command has, by name.
pub struct Summary {
    pub aborted: bool,
    pub counters: Vec<(&'static str, usize)>,
}

impl Serialize for Summary {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        use serde::ser::SerializeMap;
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("aborted", &self.aborted)?;
        self.counters.iter().try_for_each(|(name, count)| map.serialize_entry(name, count))?;
        map.end()
    }
}

pub fn of(job: &Job, outcome: &RunOutcome) -> Summary {
    let count =
        |actions: &[Action]| outcome.items.iter().filter(|item| actions.contains(&item.action)).count();
    let mut counters = vec![
        ("failed", count(&[Action::Failed, Action::DeleteFailed])),
        ("skipped", count(&[Action::Skipped])),
    ];
    let (downloaded, uploaded) =
        (count(&[Action::Downloaded]), count(&[Action::Uploaded, Action::Overwritten]));
    let new_folders = |direction| {
        let is_one = |item: &&Item| item.action == Action::FolderCreated && item.direction == Some(direction);
        outcome.items.iter().filter(is_one).count()
    };
    match job.policy.mode {
        Mode::OneWay { to: Side::Local, .. } => counters.push(("downloaded", downloaded)),
        Mode::OneWay { to: Side::Remote, .. } => counters.push(("uploaded", uploaded)),
        Mode::Compare | Mode::TwoWay(_) => counters.extend([
            ("pulled", downloaded + new_folders(Direction::Pull)),
            ("pushed", uploaded + new_folders(Direction::Push)),
            ("conflicts", outcome.conflicts),
            ("moved_local", count(&[Action::MovedLocal])),
            ("moved_remote", count(&[Action::MovedRemote])),
        ]),
    }
    let policy = &job.policy;
    // lark-cli counts a file that needed no transfer as downloaded or uploaded. These two tell them apart.
    let copied = outcome.items.iter().filter(|item| COPIED.contains(&item.action));
    let transferred = copied.filter(|item| !item.unchanged && item.reused_from.is_none()).count();
    let unchanged = match policy.is_two_way() {
        true => outcome.diff.unchanged.len(),
        false => outcome.items.iter().filter(|item| item.unchanged).count(),
    };
    counters.extend([("transferred", transferred), ("unchanged", unchanged)]);
    let is_a_document =
        |entry: &&LeftOut| matches!(entry.reason, LeftOutReason::Document | LeftOutReason::NotExportable);
    let not_exported = outcome.left_out.iter().filter(is_a_document).count();
    counters.extend(policy.writes(Side::Local).then(|| ("deleted_local", count(&[Action::DeletedLocal]))));
    counters.extend(policy.writes(Side::Remote).then(|| ("deleted_remote", count(&[Action::DeletedRemote]))));
    counters
        .extend((policy.is_pull() && !policy.exports.is_empty()).then_some(("not_exported", not_exported)));
    let aborted = outcome.stopped_by.is_some();
    counters
        .extend((aborted || outcome.not_attempted > 0).then_some(("not_attempted", outcome.not_attempted)));
    counters.sort_unstable();
    Summary { aborted, counters }
}
