//! GitHub and Obsidian: a quote that opens with `[!NOTE]` or `[!info]- Title`.

use super::callout;
use crate::document::markdown::dialect::input::Input;
use crate::document::markdown::dialect::rule::{Cue, Found, Rule, is_escaped_anyway};

pub const RULE: Rule = Rule { read, resembles: is_escaped_anyway };

fn read(input: &Input) -> Option<Found> {
    let line = input.line().trim_end();
    let (name, rest) = callout::split_name(line.strip_prefix("[!")?);
    let (options, rest) = rest.split_once(']')?;
    let is_alert =
        !name.is_empty() && (options.is_empty() || options.starts_with('|')) && !rest.starts_with('(');
    if !is_alert || !input.line_start?.opens_quote {
        return None;
    }
    let title =
        Some(rest.strip_prefix(['-', '+']).unwrap_or(rest).trim_start()).filter(|title| !title.is_empty());
    let found = callout::opener(input, input.bytes_of(line), Cue::Alert, name, title);
    // As on GitHub, the line is a paragraph to a next one that lacks its `>`, or starts with a number.
    let next = input.text[input.line_end..].lines().nth(1).unwrap_or_default().trim_start().strip_prefix('>');
    let is_apart =
        next.is_some_and(|next| !next.trim_start().starts_with(|first: char| first.is_ascii_digit()));
    Some(Found { is_block: is_apart || found.pieces.len() > 1, ..found })
}
