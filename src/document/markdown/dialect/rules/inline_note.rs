//! Obsidian, Pandoc and VitePress: `^[a note]`, which is shown where it stands, in parentheses.

use crate::document::markdown::cjk;
use crate::document::markdown::dialect::input::Input;
use crate::document::markdown::dialect::rule::{Cue, Found, Rule, is_escaped_anyway};
use crate::document::markdown::events::ends_in_escape;

pub const RULE: Rule = Rule { read, resembles: is_escaped_anyway };

fn read(input: &Input) -> Option<Found> {
    let inside = input.text[input.at..input.limit.min(input.line_end)].strip_prefix("^[")?;
    let (note, closer) = inside.split_at(length(inside)?);
    // A pattern such as `^[a-z]` or `^[A-Z ]+` is text, and `^[a b](c)` is a link.
    let is_prose = note.trim().contains(char::is_whitespace) || note.contains(cjk::is_unspaced);
    let goes_on = closer[1..].starts_with(['(', '[', '+', '{', '$']);
    if !is_prose || goes_on || note.starts_with(['^', '[']) || note.matches('`').count() % 2 == 1 {
        return None;
    }
    let is_apart = input.before().is_empty() || input.before().ends_with(char::is_whitespace);
    let opener = Cue::Words(if is_apart { "(" } else { " (" }.to_owned());
    let end = input.bytes_of(note).end;
    Some(Found::phrase(input.at..input.at + 2, opener).then(end..end + 1, Cue::Words(")".to_owned())))
}

/// Up to the bracket that closes the note. It gives up at another note, so that many unclosed ones take linear time.
fn length(inside: &str) -> Option<usize> {
    let mut depth = 0;
    for (at, bracket) in inside.match_indices(['[', ']']) {
        match bracket {
            _ if ends_in_escape(&inside[..at]) => {}
            "[" if inside[..at].ends_with('^') => return None,
            "[" => depth += 1,
            _ if depth == 0 => return Some(at),
            _ => depth -= 1,
        }
    }
    None
}
