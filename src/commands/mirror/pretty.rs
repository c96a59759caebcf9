//! `--format pretty`: a line for each path that needs a look, and one line of counts.

use std::collections::BTreeMap;

use super::summary::{COPIED, Summary};
use crate::mirror::{Action, Item, LeftOut, Located, Reason, RunOutcome};
use crate::output::{Colour, Text};
use crate::sort;

/// The marks are padded to one width and the path comes last, so that wide characters cannot upset a column.
fn row(text: &mut Text, colour: Colour, mark: &str, rest: &str) {
    text.marked(colour, &format!("{mark:<13}"), rest);
}

pub fn status(text: &mut Text, outcome: &RunOutcome, has_documents: bool) {
    let diff = &outcome.diff;
    let mut kinds: Vec<(&[Located], _, _)> = vec![
        (&diff.new_local, Colour::Green, "only local"),
        (&diff.new_remote, Colour::Cyan, "only on Drive"),
        (&diff.modified, Colour::Yellow, "modified"),
    ];
    if has_documents {
        kinds.extend(outcome.exports.lists().into_iter().map(|(mark, list)| (list, Colour::Yellow, mark)));
    }
    let mut rows: Vec<_> = kinds
        .iter()
        .flat_map(|&(files, colour, mark)| files.iter().map(move |file| (&file.rel_path, colour, mark)))
        .collect();
    sort::by_key(&mut rows, |(path, ..)| *path);
    text.items(&rows, |_| true, |text, &(path, colour, mark)| row(text, colour, mark, path.as_str()));
    text.items(&diff.failed, |_| true, item);
    notes(text, outcome);
    let counts = kinds.into_iter().map(|(files, _, mark)| (mark, files.len()));
    let rest = [
        ("unchanged", diff.unchanged.len()),
        ("failed", diff.failed.len()),
        ("not compared", diff.not_attempted),
    ];
    text.line(&tally(counts.chain(rest), "no files"));
}

pub fn changes(text: &mut Text, outcome: &RunOutcome, summary: &Summary, estimated_calls: Option<u64>) {
    let items = &outcome.items;
    text.items(items, |it| it.failure.is_some(), item);
    notes(text, outcome);
    // The JSON counts an unchanged file as transferred, which would only puzzle a person.
    let unchanged = items.iter().filter(|item| item.unchanged).count();
    let unchanged_among = |actions: &[Action]| {
        items.iter().filter(|item| item.unchanged && actions.contains(&item.action)).count()
    };
    let reused = items.iter().filter(|item| item.reused_from.is_some()).count();
    let really = |&(name, count): &(&'static str, usize)| match name {
        "downloaded" | "uploaded" => Some((name, count.saturating_sub(reused + unchanged_among(&COPIED)))),
        "skipped" => Some((name, count - unchanged_among(&[Action::Skipped]))),
        "conflicts" => Some(("in conflict", count)),
        "transferred" | "unchanged" | "not_exported" => None,
        _ => Some((name, count)),
    };
    let rest = [("reused", reused), ("unchanged", unchanged), ("left out", outcome.left_out.len())];
    let counts = tally(
        summary.counters.iter().filter_map(really).chain(rest),
        if summary.aborted { "nothing done" } else { "nothing to do" },
    );
    text.line(&if summary.aborted { format!("{counts}; stopped early") } else { counts });
    if let Some(calls) = estimated_calls {
        text.line(&format!(
            "This is a preview: nothing was changed. The run would make about {calls} call(s)."
        ));
    }
}

/// A line for each reason to leave something out, and for the age of remembered listings.
fn notes(text: &mut Text, outcome: &RunOutcome) {
    left_out(text, &outcome.left_out);
    if let Some(seconds) = outcome.oldest_listing_secs {
        text.line(&format!("Remembered listings were used; the oldest is {} hour(s) old.", seconds / 3600));
    }
}

pub fn left_out(text: &mut Text, left_out: &[LeftOut]) {
    let mut counts = BTreeMap::new();
    left_out.iter().for_each(|entry| *counts.entry(entry.reason).or_insert(0_usize) += 1);
    for (reason, count) in counts {
        row(text, Colour::Yellow, "left out", &format!("{count} {}", reason.explain()));
    }
}

pub fn item(text: &mut Text, item: &Item) {
    let (colour, mark) = match item.action {
        _ if item.unchanged => return,
        Action::Skipped if item.reason.is_none() => return,
        Action::Skipped => (Colour::Yellow, "skipped"),
        Action::Downloaded if item.reused_from.is_some() => (Colour::Cyan, "reuse"),
        Action::Downloaded if item.exported_from.is_some() => (Colour::Cyan, "export"),
        Action::Downloaded => (Colour::Cyan, "download"),
        Action::Uploaded => (Colour::Green, "upload"),
        Action::Overwritten => (Colour::Green, "overwrite"),
        Action::FolderCreated if item.page.is_some() => (Colour::Green, "new page"),
        Action::FolderCreated => (Colour::Green, "new folder"),
        Action::MovedLocal => (Colour::Cyan, "move local"),
        Action::MovedRemote => (Colour::Green, "move remote"),
        Action::RenamedLocal => (Colour::Yellow, "conflict"),
        Action::DirectoryDeleted | Action::DeletedLocal => (Colour::Red, "delete local"),
        Action::FolderDeleted | Action::DeletedRemote | Action::AlreadyDeleted => {
            (Colour::Red, "delete remote")
        }
        Action::Failed | Action::DeleteFailed => (Colour::Red, "FAILED"),
    };
    let path = &item.rel_path;
    let rest = match (
        &item.error,
        item.reason,
        item.from_path.as_ref().or(item.reused_from.as_ref()),
        &item.new_path,
    ) {
        (Some(error), ..) => format!("{path}: {error}"),
        (_, Some(Reason::NotEmpty), ..) => format!("{path}/: it is not empty"),
        (_, Some(reason), ..) => format!("{path}: {}", explain(reason)),
        (_, _, Some(from), _) => format!("{from} -> {path}"),
        (_, _, _, Some(copy)) => format!("{path} -> {copy}"),
        _ if matches!(
            item.action,
            Action::FolderCreated | Action::FolderDeleted | Action::DirectoryDeleted
        ) =>
        {
            format!("{path}/")
        }
        _ => path.to_string(),
    };
    let blocks = item.page.iter().map(|page| {
        format!(" (blocks: +{} ~{} -{})", page.blocks_added, page.blocks_changed, page.blocks_removed)
    });
    let blocks = if COPIED.contains(&item.action) { blocks.collect() } else { String::new() };
    row(text, colour, mark, &(rest + &blocks));
    item.page.iter().flat_map(|page| page.diff.lines()).for_each(|line| text.line(line));
}

fn explain(reason: Reason) -> &'static str {
    match reason {
        Reason::EmptyFile => "Drive refuses empty files",
        Reason::IgnoreRules => "Drive's is gone, but rules are only deleted by hand",
        Reason::NotListedYet => "Drive does not list it yet",
        Reason::NotEmpty => "it is not empty",
        Reason::Disappeared => "it disappeared during the run",
        Reason::UserSkipped => "you skipped it",
        Reason::Hidden => "it is hidden from this identity, and not deleted",
        Reason::MayHaveMoved => "it may only have moved, so it stays until every listing is newer",
        Reason::CannotBeUndone => "a deletion in a wiki is for good, and this file did not come from here",
        Reason::FileGone => "its file is gone, and the document stays",
        Reason::Unpublished => "its document is gone, but it holds text that was never published",
        Reason::NotPublishedHere => "its document was not published from here",
        Reason::EditedSince => "its document has been edited since it was published",
        Reason::HasChildren => "other pages lie below it",
    }
}

fn tally<'a>(counts: impl Iterator<Item = (&'a str, usize)>, if_none: &str) -> String {
    let parts: Vec<_> = counts
        .filter(|&(_, count)| count > 0)
        .map(|(name, count)| format!("{count} {}", name.replace('_', " ")))
        .collect();
    if parts.is_empty() { if_none.to_owned() } else { parts.join(", ") }
}
