//! Docusaurus and VitePress: `:::tip[Title]`, `::: details Title` or `::: code-group`, up to a line of colons.

use super::callout;
use crate::document::markdown::dialect::input::Input;
use crate::document::markdown::dialect::rule::{Cue, Found, Holder, Nesting, Rule};

pub const RULE: Rule = Rule { read, resembles: |_, rest| rest.starts_with(":::") };

fn read(input: &Input) -> Option<Found> {
    let line = input.line().trim_end();
    let after = line.strip_prefix(":::")?.trim_start_matches(':');
    let (colons, bytes) = (&line[..line.len() - after.len()], input.bytes_of(line));
    if after.is_empty() {
        let innermost = input.wrappers.iter().rev().find(|wrapper| wrapper.name.starts_with(':'));
        let name = input.wrapper(colons).or(innermost)?.name.clone();
        return Some(Found::block(bytes, Cue::Break).nesting(Nesting::Closes(name)));
    }
    // Pandoc and MyST write `{.note}` and `{note}`.
    let named = after.trim_start();
    let (name, rest) = callout::split_name(named.trim_start_matches(['{', '.']));
    let rest = if named.starts_with('{') { rest.split_once('}')?.1 } else { rest };
    let title = title(rest);
    let found = if callout::kind(name).is_some() && !rest.starts_with('.') {
        callout::opener(input, bytes, |alert| Cue::Open(Holder::Callout(alert)), name, title)
    } else if name == "details" {
        let fold = Cue::Open(Holder::Fold { is_open: rest.ends_with("{open}") });
        Found::titled(bytes, fold, title.map_or(0..0, |title| input.bytes_of(title)), None)
    } else if !name.is_empty() && !rest.starts_with('.') && input.find(":::", input.line_end).is_some() {
        Found::titled(bytes, Cue::Break, title.map_or(0..0, |title| input.bytes_of(title)), None)
    } else {
        return None;
    };
    Some(found.nesting(Nesting::Opens(colons.to_owned())))
}

/// From what follows the name: `[Title]{.class}`, `{title="Title"}` or ` Title {open}`.
fn title(rest: &str) -> Option<&str> {
    let (words, attributes) = match rest.strip_suffix('}').and_then(|rest| rest.rsplit_once('{')) {
        Some((words, attributes))
            if matches!(attributes, "open" | "no-title") || attributes.contains(['=', '.', '#']) =>
        {
            (words, attributes)
        }
        _ => (rest, ""),
    };
    let bracketed = words.strip_prefix('[').and_then(|words| words.trim_end().strip_suffix(']'));
    let given = attributes.split_once("title=\"").and_then(|(_, value)| value.split('"').next());
    [bracketed.unwrap_or(words).trim()].into_iter().chain(given).find(|title| !title.is_empty())
}
