//! A term, and below it `:   its definition`.

use crate::document::markdown::dialect::input::{Above, Input};
use crate::document::markdown::dialect::rule::{Cue, Found, Nesting, Rule};

pub const RULE: Rule = Rule { read, resembles: |_, rest| rest.starts_with(": ") || rest.starts_with(":\t") };

fn read(input: &Input) -> Option<Found> {
    let after = input.line().strip_prefix(':').filter(|after| !after.trim().is_empty())?;
    let is_clear = after.starts_with("  ") || after.starts_with('\t');
    // Wrapped French prose may bring a colon and one space to the start of a line.
    let cue = match input.line_start?.above {
        _ if !after.starts_with([' ', '\t']) => return None,
        Above::OneLine => Cue::Term,
        Above::Paragraph if is_clear => Cue::Term,
        Above::Definition => Cue::Break,
        Above::Other if is_clear => Cue::Break,
        _ => return None,
    };
    Some(Found::block(input.at..input.at + 1, cue).nesting(Nesting::Marks))
}
