//! `<!-- comments -->`, and Obsidian's `%%comments%%`. One that is never closed is text.

use crate::document::markdown::dialect::input::Input;
use crate::document::markdown::dialect::rule::{Cue, Found, Rule};
use crate::document::markdown::unpublished::UnpublishedPart;

pub const RULE: Rule = Rule { read, resembles: |_, rest| rest.starts_with("%%") };

fn read(input: &Input) -> Option<Found> {
    let end = if input.rest().starts_with("<!--") { html_end(input)? } else { obsidian_end(input)? };
    let found = Found::phrase(input.at..end, Cue::Omit(UnpublishedPart::Comment));
    Some(Found { is_block: input.stands_alone(end), ..found })
}

fn html_end(input: &Input) -> Option<usize> {
    let end = input.find("-->", input.at + 2)? + 3;
    let is_last = |opener: usize| input.find("<!--", opener + 4).is_none_or(|next| next >= end);
    let is_near = end <= input.limit.max(input.line_end);
    (is_near || input.line_start.is_some() || is_last(input.at) && is_clean_break(input, end - 3, end))
        .then_some(end)
}

fn obsidian_end(input: &Input) -> Option<usize> {
    // `100%%` is a format, and `%%%` a rule.
    let is_opener = input.rest().strip_prefix("%%").is_some_and(|after| !after.starts_with('%'));
    if !is_opener || input.before().ends_with(|last: char| last.is_ascii_digit() || last == '%') {
        return None;
    }
    let closer = input.find("%%", input.at + 2)?;
    (closer + 2 <= input.limit.max(input.line_end) || is_clean_break(input, closer, closer + 2))
        .then_some(closer + 2)
}

/// Whether a closer in a later paragraph is one: it starts or ends its line, and is not in code.
fn is_clean_break(input: &Input, closer: usize, end: usize) -> bool {
    let starts_line = input.text[..closer].trim_end_matches([' ', '\t']).ends_with('\n');
    (starts_line || input.ends_line(end))
        && input.text[input.at..closer].matches("```").count().is_multiple_of(2)
}
