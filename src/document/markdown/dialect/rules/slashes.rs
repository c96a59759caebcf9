//! MkDocs: `/// note | Title`, `/// details | Title` or `/// tab | Label`, up to a line of as many slashes.

use super::callout;
use crate::document::markdown::dialect::input::Input;
use crate::document::markdown::dialect::rule::{Cue, Found, Holder, Nesting, Rule};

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
        // Such as a comment in Rust that lacks its fence.
        _ => return None,
    };
    Some(found.nesting(Nesting::Opens(slashes)))
}
