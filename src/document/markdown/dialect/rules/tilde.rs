//! A lone `~` is text, as in `~/bin` or `~5 minutes`. Only two strike words out.

use crate::document::markdown::dialect::input::Input;
use crate::document::markdown::dialect::rule::{Found, Rule, is_escaped_anyway};

pub const RULE: Rule = Rule { read, resembles: is_escaped_anyway };

fn read(input: &Input) -> Option<Found> {
    match input.rest().bytes().take_while(|&byte| byte == b'~').count() {
        0 => None,
        1 => Some(Found::literal(input, input.at..input.at + 1)),
        length => Some(Found::skip_to(input.at + length)),
    }
}
