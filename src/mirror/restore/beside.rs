//! `--if-exists beside`: the backed-up version of an item that the target still has becomes an item of its own.
//! Nothing here does I/O.

use std::collections::HashMap;

use super::holdings::Holdings;
use super::plan::{Plan, Verdict};
use super::wanted::Wanted;
use crate::calendar::civil_time;
use crate::lark::Token;
use crate::manifest::EntryKind;

/// Adds a second copy of each selected item that `plan` finds present, and selects that in its place.
pub fn add_copies(tree: &mut Vec<Wanted>, selected: &mut Vec<bool>, plan: &Plan, holdings: &Holdings) {
    let present =
        |place: usize| if let Verdict::Present(made) = &plan.verdicts[place] { Some(made) } else { None };
    let places: HashMap<&Token, usize> =
        (0..tree.len()).filter_map(|place| Some((present(place)?.as_parent(), place))).collect();
    let parents: HashMap<&Token, &Token> =
        holdings.below.iter().filter_map(|held| Some((&held.token, held.parent.as_ref()?))).collect();
    for place in 0..tree.len() {
        let original = &tree[place];
        if !selected[place] || original.is_folder() {
            continue;
        }
        let Some(made) = present(place) else { continue };
        // It goes where the item is now, if the backup knows that folder.
        let parent = match parents.get(&made.token) {
            Some(&now) if now == holdings.top.as_parent() => None,
            Some(now) => places.get(now).copied().or(original.parent),
            None => original.parent,
        };
        let title = title_of(original).into();
        let depth = parent.map_or(0, |parent| tree[parent].depth + 1);
        tree.push(Wanted { parent, depth, page: None, second_copy: Some(title), ..*original });
        selected[place] = false;
        selected.push(true);
    }
}

/// The same for each run, so that one with no records finds the copy too. A file keeps its extension.
fn title_of(original: &Wanted) -> String {
    let (entry, title) = (original.entry, original.title());
    let version = match entry.modified.or(entry.time) {
        Some(time) => civil_time(time.seconds()).replace('T', " ").replace(':', ".").replace('Z', " UTC"),
        None => entry.sha256.map(|digest| digest.to_string()[..12].to_owned()).unwrap_or_default(),
    };
    let dot = title.rfind('.').filter(|&dot| dot > 0 && entry.kind == EntryKind::File);
    let (stem, extension) = title.split_at(dot.unwrap_or(title.len()));
    format!("{stem} (backup {version}){extension}")
}
