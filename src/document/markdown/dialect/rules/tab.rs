//! MkDocs: `=== "Tab"`, with its content set in below.

use crate::document::markdown::dialect::input::Input;
use crate::document::markdown::dialect::rule::{Cue, Found, Nesting, Rule};

pub const RULE: Rule = Rule { read, resembles: |_, rest| rest.starts_with("===") && rest.contains('"') };

fn read(input: &Input) -> Option<Found> {
    let line = input.line().trim_end();
    let quoted = line.strip_prefix("===")?.trim_start_matches(['!', '+']).strip_prefix(' ')?.trim_start();
    let label = quoted.strip_prefix('"')?.strip_suffix('"')?;
    Some(
        Found::titled(input.bytes_of(line), Cue::Break, input.bytes_of(label), None)
            .nesting(Nesting::Indents),
    )
}
