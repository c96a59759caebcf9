//! The JavaScript in MDX: `import` and `export`, `{/* comments */}` and the fence that Docusaurus unwraps.

use crate::document::markdown::dialect::input::Input;
use crate::document::markdown::dialect::rule::{Cue, Found, Rule};
use crate::document::markdown::unpublished::UnpublishedPart;

pub const STATEMENT: Rule = Rule { read: statement, resembles: resembles_statement };

pub const EXPRESSION: Rule = Rule {
    read: expression,
    resembles: |_, rest| ["{/*", "{' '}", "{\" \"}"].iter().any(|it| rest.starts_with(it)),
};

/// Whether a fence with this info string holds MDX, and is only there to keep formatters away.
pub fn is_unwrapped(info: &str) -> bool {
    info.trim() == "mdx-code-block"
}

fn resembles_statement(_: &str, rest: &str) -> bool {
    import_length(rest).is_some() || is_export(rest)
}

fn statement(input: &Input) -> Option<Found> {
    if input.line_start?.is_in_paragraph {
        return None;
    }
    let end = match import_length(input.rest()) {
        Some(length) => input.at + length,
        None if is_export(input.line()) => export_end(input)?,
        None => return None,
    };
    input.ends_line(end).then(|| Found::block(input.at..end, Cue::Omit(UnpublishedPart::Program)))
}

/// That of `import A, {B} from './a';` or `import './a.css'`.
fn import_length(text: &str) -> Option<usize> {
    let after = text.strip_prefix("import ")?;
    let is_clause = |c: char| c.is_alphanumeric() || c.is_whitespace() || "_$,*{}".contains(c);
    let (clause, quoted) = after.split_at(after.find(|c| !is_clause(c))?);
    let quote = quoted.chars().next().filter(|quote| matches!(quote, '"' | '\''))?;
    let (module, rest) = quoted[1..].split_once(quote)?;
    let names = if clause.trim().is_empty() { "" } else { clause.trim_end().strip_suffix("from")? };
    // Such as `import your data from "Settings"`.
    let is_prose =
        !names.contains(['{', '*']) && names.split_whitespace().count() > 1 || module.contains([' ', '\n']);
    (!is_prose).then(|| text.len() - rest.strip_prefix(';').unwrap_or(rest).len())
}

fn is_export(line: &str) -> bool {
    let Some((keyword, rest)) = line.strip_prefix("export ").and_then(|rest| rest.split_once(' ')) else {
        return false;
    };
    let after_name = rest.trim_start_matches(|c: char| c.is_alphanumeric() || "_$".contains(c)).trim_start();
    match keyword {
        "const" | "let" | "var" => after_name.starts_with('='),
        "function" => after_name.starts_with('('),
        "default" => after_name.starts_with(['(', '{', ';']) || rest.starts_with("function "),
        _ => keyword.starts_with('{') && rest.contains('}') || keyword == "*" && rest.starts_with("from "),
    }
}

/// As in MDX it lasts to a blank line, but not to one between braces.
fn export_end(input: &Input) -> Option<usize> {
    let mut at = input.at;
    while let Some(length) = input.text[at..].find(['{', '\n']) {
        at += length;
        if input.text[at..].starts_with('{') {
            at = input.braces_end(at)?;
        } else if input.ends_line(at + 1)
            || input.text[..at].trim_end().ends_with(';') && !is_set_in(input, at + 1)
        {
            return Some(input.text[..at].trim_end().len());
        } else {
            at += 1;
        }
    }
    Some(input.text.trim_end().len())
}

fn is_set_in(input: &Input, line_start: usize) -> bool {
    input.text[line_start..].starts_with([' ', '\t', ')'])
}

fn expression(input: &Input) -> Option<Found> {
    if let Some(space) = ["{' '}", "{\" \"}"].iter().find(|space| input.rest().starts_with(**space)) {
        return Some(Found::phrase(input.at..input.at + space.len(), Cue::Words(" ".to_owned())));
    }
    input.rest().strip_prefix("{/*")?;
    let inside = input.at + 3..input.find("*/}", input.at + 3)?;
    let bytes = input.at..inside.end + 3;
    let comment = Found::phrase(bytes.clone(), Cue::Omit(UnpublishedPart::Comment));
    Some(match input.text[inside].trim().strip_prefix('#') {
        Some(id) if !id.contains(char::is_whitespace) => comment.also(Cue::Anchor(id.to_owned())),
        _ => Found { is_block: input.stands_alone(bytes.end), ..comment },
    })
}
