//! Keeps a page's includes whole when it moves, or what it includes does.

use std::collections::BTreeMap;
use std::ops::Range;

use super::directive::{Meaning, Wanted};
use super::{directives_in, with_line_feeds};
use crate::document::{percent_decode, percent_encode};
use crate::rel_path::RelPath;
use crate::site::files::{Files, Start};
use crate::site::href;

type Follow<'a> = &'a dyn Fn(&RelPath) -> RelPath;

/// What a page's text must become once its file has gone from `from` to `to`, and all else where `follow` says. `None`
/// if it can stay as it is.
pub fn includes_after_moves(
    files: &Files,
    own: &str,
    paths: [&RelPath; 2],
    follow: Follow,
) -> Option<String> {
    if !files.is_site() {
        return None;
    }
    let text = with_line_feeds(own);
    // By their starts. One import may serve several directives.
    let mut changes = BTreeMap::new();
    for directive in directives_in(&text) {
        let Meaning::Include(all) = directive.meaning else { continue };
        for wanted in all {
            if let Some(new) = new_path(files, &wanted, paths, follow) {
                for start in places_of(&wanted.path, &text, directive.bytes.clone()) {
                    changes.insert(start, (start + wanted.path.len(), new.clone()));
                }
            }
        }
    }
    let (mut moved, mut copied) = (String::new(), 0);
    for (start, (end, new)) in changes {
        if let Some(before) = own.get(copied..start) {
            moved.extend([before, &new]);
            copied = end;
        }
    }
    (copied > 0).then(|| moved + &own[copied..])
}

/// `None` unless the path starts at the page, and has to change.
fn new_path(files: &Files, wanted: &Wanted, paths: [&RelPath; 2], follow: Follow) -> Option<String> {
    let page = paths[1].under(files.root());
    let starts_elsewhere = match wanted.start {
        Start::File => false,
        Start::Project => files.find_include(&page, &wanted.path, wanted.start).is_ok(),
        Start::Name => true,
    };
    if starts_elsewhere || wanted.path.starts_with(['/', '@']) {
        return None;
    }
    let link = percent_encode(&wanted.path, |c| !"%?#".contains(c));
    let new = percent_decode(&href::after_moves(&link, paths, follow)?);
    // Otherwise it was found in a directory of assets, or is only an example.
    files.find_include(&page, &new, Start::File).ok()?;
    // MDX takes a path without its dot for the name of a package.
    Some(if wanted.path.starts_with('.') && !new.starts_with("../") { format!("./{new}") } else { new })
}

/// Where `path` starts within the directive, or else in the lines that import it.
fn places_of(path: &str, text: &str, directive: Range<usize>) -> Vec<usize> {
    let is_whole = |&at: &usize| {
        text[..at].ends_with(|last: char| last.is_whitespace() || "\"':>!".contains(last))
            && !text[at + path.len()..]
                .starts_with(|next: char| next.is_alphanumeric() || "./_".contains(next))
    };
    let within = text[directive.clone()].match_indices(path).map(|(at, _)| directive.start + at);
    let within: Vec<_> = within.filter(is_whole).collect();
    if !within.is_empty() {
        return within;
    }
    let is_imported = |&at: &usize| text[..at].trim_end_matches(['"', '\'', ' ']).ends_with(" from");
    text[..directive.start].rmatch_indices(path).map(|(at, _)| at).find(is_imported).into_iter().collect()
}
