//! MkDocs: `/// note | Title`, `/// details | Title` or `/// tab | Label`, up to a line of as many slashes.

use std::ops::Range;

use super::callout;
use crate::document::markdown::dialect::input::Input;
use crate::document::markdown::dialect::rule::{Cue, Found, Holder, Nesting, Rule};
use crate::document::tree::Alert;

pub const RULE: Rule = Rule { read, resembles: |_, rest| rest.starts_with("///") };

fn read(input: &Input) -> Option<Found> {
    let line = input.line().trim_end();
    let after = line.strip_prefix("///")?.trim_start_matches('/');
    let (slashes, bytes) = (line[..line.len() - after.len()].to_owned(), input.bytes_of(line));
    if after.is_empty() {
        input.wrapper(&slashes)?;
        return Some(Found::block(bytes, Cue::Break).nesting(Nesting::Closes(slashes)));
    }
    let (name, rest) = callout::split_name(after.trim_start());
    let title = if rest.is_empty() { None } else { Some(rest.trim_start().strip_prefix('|')?.trim_start()) };
    let titled =
        |cue| Found::titled(bytes.clone(), cue, title.map_or(0..0, |title| input.bytes_of(title)), None);
    let found = match name {
        "details" => titled(Cue::Open(Holder::Fold { is_open: false })),
        "tab" | "caption" | "define" => titled(Cue::Break),
        _ if name == "admonition" || callout::kind(name).is_some() => {
            callout::opener(input, bytes, |alert| Cue::Open(Holder::Callout(alert)), name, title)
        }
        "html" if title.is_some() => Found::block(bytes, Cue::Break),
        _ if is_own_kind(input, name, title) => own_kind(input, bytes, name, title),
        // Such as a comment in Rust that lacks its fence.
        _ => return None,
    };
    Some(found.nesting(Nesting::Opens(slashes)))
}

/// A site may define more kinds, such as `version-added`.
fn is_own_kind(input: &Input, name: &str, title: Option<&str>) -> bool {
    name.starts_with(char::is_alphabetic)
        && (name.contains('-') || title.is_some())
        && input.find("///", input.line_end).is_some()
}

/// No colour says what it is, so its name stands before its title.
fn own_kind(input: &Input, line: Range<usize>, name: &str, title: Option<&str>) -> Found {
    let mut words = callout::capitalised(&name.replace('-', " "));
    let mut bytes = input.bytes_of(name);
    if let Some(title) = title {
        words.push_str(": ");
        bytes.end = input.bytes_of(title).start;
    }
    let opener = Found::block(line.start..bytes.start, Cue::Open(Holder::Callout(Alert::Note)));
    opener.also(Cue::TitleStart).then(bytes, Cue::Words(words)).then(line.end..line.end, Cue::TitleEnd)
}
