//! `$x^2$` and `$$x^2$$`, as GitHub reads them. `$5-$10` and `$HOME/bin:$PATH` are text.

use crate::document::markdown::dialect::input::Input;
use crate::document::markdown::dialect::rule::{Cue, Found, Rule, is_escaped_anyway};
use crate::document::markdown::escape::fits_dollars;
use crate::document::markdown::events::ends_in_escape;

pub const RULE: Rule = Rule { read, resembles: is_escaped_anyway };

/// mdBook's `\\(x\\)` and `\\[x\\]`, and the `\[` and `\]` that MkDocs has on lines of their own.
pub const IN_BRACKETS: Rule = Rule {
    read: in_brackets,
    resembles: |before, rest| before.ends_with('\\') && rest.starts_with(['(', ']']),
};

/// Whether a `$` between this TeX and `after` starts a price or a variable, and so closes no equation.
pub fn runs_into(tex: &str, after: &str) -> bool {
    after.starts_with(|next: char| next.is_ascii_alphanumeric())
        || after.starts_with(['{', '(', '_']) && tex.ends_with(['/', ':', '=', '-', '_', '.', ',', ';'])
}

fn read(input: &Input) -> Option<Found> {
    match input.rest().as_bytes() {
        [b'$', b'$', ..] => Some(display(input).unwrap_or(Found::skip_to(input.at + 2))),
        [b'$', b'`', ..] => in_backticks(input),
        [b'$', ..] => inline(input),
        _ => None,
    }
}

fn inline(input: &Input) -> Option<Found> {
    let inside = &input.rest()[1..];
    let (length, _) = inside.match_indices('$').find(|(at, _)| !ends_in_escape(&inside[..*at]))?;
    let (tex, end) = (&inside[..length], input.at + length + 2);
    let is_apart = !input.before().ends_with(|last: char| last.is_ascii_alphanumeric());
    (is_apart && fits_dollars(tex) && !runs_into(tex, &input.text[end..]))
        .then(|| equation(input, end, 1, false))
}

fn in_backticks(input: &Input) -> Option<Found> {
    let (tex, after) = input.rest()[2..].split_once('`')?;
    (after.starts_with('$') && !tex.is_empty()).then(|| equation(input, input.at + tex.len() + 4, 2, false))
}

fn display(input: &Input) -> Option<Found> {
    let closer = input.find("$$", input.at + 2)?;
    let (tex, end) = (&input.text[input.at + 2..closer], closer + 2);
    let is_in_line = end <= input.line_end.min(input.limit);
    let has_gap = tex.lines().skip(1).any(|line| line.is_empty()) || tex.contains("\n\r\n");
    let is_fenced = input.ends_line(input.at + 2)
        && input.ends_line(end)
        && tex.trim_end_matches([' ', '\t', '>']).ends_with('\n');
    let is_equation = is_in_line
        || !input.in_cell && (is_fenced || !has_gap && (input.ends_line(end) || end <= input.limit));
    if !is_equation || tex.trim().is_empty() || tex.contains('`') {
        return None;
    }
    Some(Found { is_block: input.stands_alone(end) && !is_in_line, ..equation(input, end, 2, true) })
}

fn in_brackets(input: &Input) -> Option<Found> {
    let (opener, closer) = match input.rest().as_bytes() {
        [b'\\', b'\\', b'(', ..] => (r"\\(", r"\\)"),
        [b'\\', b'\\', b'[', ..] => (r"\\[", r"\\]"),
        [b'\\', b'[', ..] if input.stands_alone(input.at + 2) => (r"\[", r"\]"),
        _ => return None,
    };
    let start = input.at + opener.len();
    let closed = input.find(closer, start)?;
    let (end, is_display) = (closed + closer.len(), opener.ends_with('['));
    let limit = if is_display { input.limit } else { input.limit.min(input.line_end) };
    if end > limit || input.find(opener, start).is_some_and(|next| next < closed) {
        return None;
    }
    let tex = &input.text[start..closed];
    if ends_in_escape(tex) || !fits_dollars(tex.trim()) || is_display && input.text[end..].starts_with('(') {
        return None;
    }
    let is_block = input.stands_alone(end) && end > input.line_end;
    Some(Found { is_block, ..equation(input, end, opener.len(), is_display) })
}

fn equation(input: &Input, end: usize, marks: usize, is_display: bool) -> Found {
    let tex = input.unquoted(input.at + marks..end - marks);
    let tex = if input.in_cell { tex.trim().replace("\\|", "|") } else { tex.trim().to_owned() };
    Found::phrase(input.at..end, Cue::Equation { tex, is_display })
}
