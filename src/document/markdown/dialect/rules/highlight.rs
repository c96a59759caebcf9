//! Obsidian and MkDocs: `==highlighted==`. A comparison such as `a == b` or `a==b` is text.

use crate::document::markdown::dialect::input::Input;
use crate::document::markdown::dialect::rule::{Cue, Emphasis, Found, Rule};

pub const RULE: Rule = Rule { read, resembles };

fn resembles(_: &str, rest: &str) -> bool {
    after_opener(rest).is_some_and(|after| after.contains("=="))
}

fn after_opener(text: &str) -> Option<&str> {
    text.strip_prefix("==")
        .filter(|after| after.starts_with(|next: char| !next.is_whitespace() && !"=>".contains(next)))
}

fn read(input: &Input) -> Option<Found> {
    after_opener(input.rest())?;
    let closer =
        input.find("==", input.at + 2).filter(|&closer| closer + 2 <= input.limit.min(input.line_end))?;
    let joins = |c: char| c.is_ascii_alphanumeric() || c == '=';
    let words = &input.text[input.at + 2..closer];
    let is_apart = !input.before().ends_with(joins) && !input.text[closer + 2..].starts_with(joins);
    let is_whole = !words.ends_with([' ', '\t', '\\']) && words.matches('`').count().is_multiple_of(2);
    let opener = Found::phrase(input.at..input.at + 2, Cue::Start(Emphasis::Highlighted));
    (is_apart && is_whole).then(|| opener.then(closer..closer + 2, Cue::End(Emphasis::Highlighted)))
}
