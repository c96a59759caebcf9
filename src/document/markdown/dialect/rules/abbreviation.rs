//! MkDocs: `*[HTML]: Hyper Text Markup Language`, which a site shows only when a reader points at the word.

use crate::document::markdown::dialect::input::Input;
use crate::document::markdown::dialect::rule::{Cue, Found, Rule, is_escaped_anyway};
use crate::document::markdown::unpublished::UnpublishedPart;

pub const RULE: Rule = Rule { read, resembles: is_escaped_anyway };

fn read(input: &Input) -> Option<Found> {
    let (word, meaning) = input.line().strip_prefix("*[")?.split_once("]:")?;
    let is_abbreviation = !word.contains(['[', ']']) && !meaning.contains('*');
    is_abbreviation.then(|| Found::block(input.at..input.line_end, Cue::Omit(UnpublishedPart::Definition)))
}
