//! MkDocs: `!!! note "Title"` or `??? note`, with its content set in below.

use super::callout;
use crate::document::markdown::dialect::input::Input;
use crate::document::markdown::dialect::rule::{Cue, Found, Holder, Nesting, Rule};

pub const RULE: Rule = Rule { read, resembles: |_, rest| rest.starts_with("!!!") || rest.starts_with("???") };

fn read(input: &Input) -> Option<Found> {
    let line = input.line().trim_end();
    let after = ["!!!", "???+", "???"].iter().find_map(|marks| line.strip_prefix(marks))?;
    let (name, rest) = callout::split_name(after.trim_start());
    let is_known = callout::kind(name).is_some();
    let title = match rest.split_once('"') {
        _ if name.is_empty() => return None,
        Some((classes, quoted)) if are_classes(classes) && quoted.ends_with('"') => {
            Some(&quoted[..quoted.len() - 1])
        }
        _ if are_classes(rest) && (is_known || is_above_indent(input)) => None,
        _ if is_known && rest.starts_with(' ') && is_above_indent(input) => Some(rest.trim_start()),
        // Such as `!!! Do not touch`.
        _ => return None,
    };
    let open = |alert| Cue::Open(Holder::Callout(alert));
    Some(callout::opener(input, input.bytes_of(line), open, name, title).nesting(Nesting::Indents))
}

fn are_classes(words: &str) -> bool {
    words
        .split_whitespace()
        .all(|word| callout::is_among(word, "inline end annotate") || callout::kind(word).is_some())
}

fn is_above_indent(input: &Input) -> bool {
    let mut below = input.text[input.line_end..].lines().take(3);
    below.find(|line| !line.trim().is_empty()).is_some_and(|line| line.starts_with(['\t', ' ']))
}
