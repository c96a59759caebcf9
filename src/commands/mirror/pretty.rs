//! `--format pretty`: a line for each path that needs a look, and one line of counts.

use super::report::Summary;
use crate::mirror::{Action, Diff, Direction, Item, Located, Reason};
use crate::output::{Colour, Text};

/// The marks are padded to one width and the path comes last, so that wide characters cannot upset a column.
fn row(text: &mut Text, colour: Colour, mark: &str, rest: &str) {
    text.marked(colour, &format!("{mark:<13}"), rest);
}

pub fn diff(text: &mut Text, diff: &Diff) {
    let kinds: [(&[Located], _, _); 3] = [
        (&diff.new_local, Colour::Green, "only local"),
        (&diff.new_remote, Colour::Cyan, "only on Drive"),
        (&diff.modified, Colour::Yellow, "modified"),
    ];
    let mut rows: Vec<_> = kinds
        .iter()
        .flat_map(|&(files, colour, mark)| files.iter().map(move |file| (&file.rel_path, colour, mark)))
        .collect();
    rows.sort_by_key(|(path, ..)| *path);
    rows.into_iter().for_each(|(path, colour, mark)| row(text, colour, mark, path.as_str()));
    diff.failed.iter().for_each(|failed| item(text, failed));
    let counts = kinds.map(|(files, _, mark)| (mark, files.len()));
    let rest = [
        ("unchanged", diff.unchanged.len()),
        ("failed", diff.failed.len()),
        ("not compared", diff.not_attempted),
    ];
    text.line(&tally(counts.into_iter().chain(rest), "no files"));
}

pub fn changes(text: &mut Text, items: &[Item], summary: &Summary, estimated_calls: Option<u64>) {
    items.iter().for_each(|one| item(text, one));
    // The JSON counts an unchanged file as transferred, which would only puzzle a person.
    let unchanged = items.iter().filter(|item| item.unchanged).count();
    let really = |&(name, count): &(&'static str, usize)| match name {
        "downloaded" | "uploaded" => (name, count - unchanged),
        "conflicts" => ("in conflict", count),
        _ => (name, count),
    };
    let counts =
        tally(summary.counters.iter().map(really).chain([("unchanged", unchanged)]), "nothing to do");
    text.line(&if summary.aborted { format!("{counts}; stopped early") } else { counts });
    if let Some(calls) = estimated_calls {
        text.line(&format!(
            "This is a preview: nothing was changed. The run would make about {calls} call(s)."
        ));
    }
}

fn item(text: &mut Text, item: &Item) {
    let (colour, mark) = match item.action {
        _ if item.unchanged => return,
        Action::Skipped if item.reason.is_none() => return,
        Action::Skipped => (Colour::Yellow, "skipped"),
        Action::Downloaded if item.exported_from.is_some() => (Colour::Cyan, "export"),
        Action::Downloaded => (Colour::Cyan, "download"),
        Action::Uploaded => (Colour::Green, "upload"),
        Action::Overwritten => (Colour::Green, "overwrite"),
        Action::FolderCreated => (Colour::Green, "new folder"),
        Action::MovedLocal => (Colour::Cyan, "move local"),
        Action::MovedRemote => (Colour::Green, "move remote"),
        Action::RenamedLocal => (Colour::Yellow, "conflict"),
        Action::FolderDeleted if item.direction == Some(Direction::Pull) => (Colour::Red, "delete local"),
        Action::DeletedLocal => (Colour::Red, "delete local"),
        Action::FolderDeleted | Action::DeletedRemote | Action::AlreadyDeleted => {
            (Colour::Red, "delete remote")
        }
        Action::Failed | Action::DeleteFailed => (Colour::Red, "FAILED"),
    };
    let path = &item.rel_path;
    let rest = match (&item.error, item.reason, &item.from_path, &item.new_path) {
        (Some(error), ..) => format!("{path}: {error}"),
        (_, Some(Reason::EmptyFile), ..) => format!("{path}: Drive refuses empty files"),
        (_, Some(Reason::IgnoreRules), ..) => {
            format!("{path}: Drive's is gone, but rules are only deleted by hand")
        }
        (_, Some(Reason::NotListedYet), ..) => format!("{path}: Drive does not list it yet"),
        (_, Some(Reason::NotEmpty), ..) => format!("{path}/: it is not empty"),
        (_, _, Some(from), _) => format!("{from} -> {path}"),
        (_, _, _, Some(copy)) => format!("{path} -> {copy}"),
        _ if matches!(item.action, Action::FolderCreated | Action::FolderDeleted) => format!("{path}/"),
        _ => path.to_string(),
    };
    row(text, colour, mark, &rest);
}

fn tally<'a>(counts: impl Iterator<Item = (&'a str, usize)>, if_none: &str) -> String {
    let parts: Vec<_> = counts
        .filter(|&(_, count)| count > 0)
        .map(|(name, count)| format!("{count} {}", name.replace('_', " ")))
        .collect();
    if parts.is_empty() { if_none.to_owned() } else { parts.join(", ") }
}
