//! Obsidian and MkDocs: `==highlighted==` and `^^underlined^^`. A comparison such as `a == b` or `a==b` is text.

use crate::document::markdown::dialect::input::Input;
use crate::document::markdown::dialect::rule::{Cue, Emphasis, Found, Rule};

pub const RULE: Rule = Rule { read, resembles };

const MARKS: [(&str, Emphasis); 2] = [("==", Emphasis::Highlighted), ("^^", Emphasis::Underlined)];

fn resembles(_: &str, rest: &str) -> bool {
    opener(rest).is_some_and(|(marks, _)| rest[2..].contains(marks))
}

fn opener(text: &str) -> Option<(&'static str, Emphasis)> {
    let (marks, emphasis) = MARKS.into_iter().find(|(marks, _)| text.starts_with(marks))?;
    let next = text[2..].chars().next()?;
    (!next.is_whitespace() && next != '>' && !marks.contains(next)).then_some((marks, emphasis))
}

fn read(input: &Input) -> Option<Found> {
    let (marks, emphasis) = opener(input.rest())?;
    let closer =
        input.find(marks, input.at + 2).filter(|&closer| closer + 2 <= input.limit.min(input.line_end))?;
    let joins = |c: char| c.is_ascii_alphanumeric() || marks.contains(c);
    let words = &input.text[input.at + 2..closer];
    let is_apart = !input.before().ends_with(joins) && !input.text[closer + 2..].starts_with(joins);
    let is_whole = !words.ends_with([' ', '\t', '\\']) && words.matches('`').count().is_multiple_of(2);
    let opener = Found::phrase(input.at..input.at + 2, Cue::Start(emphasis));
    (is_apart && is_whole).then(|| opener.then(closer..closer + 2, Cue::End(emphasis)))
}
