//! mkdocstrings: `::: package.Class`, for which a site makes text from the code, and `[words][package.Class]`, which
//! links to such text. We read no code, so the first is left out and the second is its words.

use std::collections::HashSet;

use crate::document::markdown::dialect::input::Input;
use crate::document::markdown::dialect::rule::{Cue, Found, Nesting, Rule, is_escaped_anyway};
use crate::document::markdown::unpublished::UnpublishedPart;

pub const SECTION: Rule = Rule { read: section, resembles: |_, rest| rest.starts_with(":::") };
pub const LINK: Rule = Rule { read: link, resembles: is_escaped_anyway };

const WRAPPER: &str = "[";

fn section(input: &Input) -> Option<Found> {
    let name = input.line().strip_prefix("::: ")?.trim();
    if !is_path(name) {
        return None;
    }
    let indent = |line: &str| line.len() - line.trim_ascii_start().len();
    let own_indent =
        input.before().rsplit('\n').next().unwrap_or_default().trim_start_matches('\u{FEFF}').len();
    let is_option = |line: &&str| indent(line) > own_indent && !line.trim().is_empty();
    let last = input.text[input.line_end..].lines().skip(1).take_while(is_option).last().unwrap_or(name);
    let part = UnpublishedPart::Component(name.to_owned());
    Some(Found::block(input.at..input.bytes_of(last).end, Cue::Omit(part)))
}

/// Its two ends are read apart, as the words may run over several lines.
fn link(input: &Input) -> Option<Found> {
    if input.rest().starts_with("][") {
        input.wrapper(WRAPPER)?;
        let bytes = input.at..input.bytes_of(label(input.rest())?).end + 1;
        let found = Found::phrase(bytes, Cue::Omit(UnpublishedPart::Setting));
        return Some(found.nesting(Nesting::Closes(WRAPPER.to_owned())));
    }
    let inside = input.rest().strip_prefix('[')?;
    let (words, ending) = inside.split_at(inside.find(['[', ']'])?);
    let given = label(ending)?;
    let label = if given.is_empty() { words } else { given };
    // `[Bug][UI]` is text.
    let is_clear = label == words || label.contains('.') || words.starts_with('`');
    // Such as `rows[0][row.name]`, or an image.
    let is_joined =
        input.before().ends_with(|last: char| last.is_ascii_alphanumeric() || "])!_".contains(last));
    let is_whole =
        !words.is_empty() && !words.ends_with('\\') && words.matches('`').count().is_multiple_of(2);
    if is_joined || !is_whole || !is_clear || !is_path(label.trim_matches('`')) {
        return None;
    }
    if input.ahead.labels.get_or_init(|| defined_labels(input.text)).contains(&label.to_lowercase()) {
        return None;
    }
    Some(Found::phrase(input.at..input.at + 1, Cue::Syntax).nesting(Nesting::Opens(WRAPPER.to_owned())))
}

/// From `][label]`.
fn label(ending: &str) -> Option<&str> {
    let inside = ending.strip_prefix("][")?;
    let (label, after) = inside.split_at(inside.find(['[', ']', '\n'])?);
    (after.starts_with(']') && !after.starts_with("](")).then_some(label)
}

/// One name in a program, or several with dots between them.
fn is_path(name: &str) -> bool {
    let is_word = |word: &str| {
        word.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_')
            && word.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
    };
    name.split('.').all(is_word)
}

/// In lower case.
fn defined_labels(text: &str) -> HashSet<String> {
    let mut labels = HashSet::new();
    for line in text.lines() {
        if let Some((label, _)) = line.split_once('[').and_then(|(_, rest)| rest.split_once("]:")) {
            labels.insert(label.to_lowercase());
        }
    }
    labels
}
