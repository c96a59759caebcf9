//! The content of a comment: parsed, held to the service's cap, and escaped.

use std::fmt;

use serde::Serialize;
use serde_json::{Value, json};

use crate::document::Refusal;

#[cfg(test)]
mod tests;

/// The most Unicode code points that the text elements of one comment may hold together.
pub const MAX_TEXT: usize = 10_000;

const FORM: &str = r#"--content takes plain text, or a JSON array such as '[{"type":"text","text":"Please check "},{"type":"mention_user","mention_user":"ou_123"},{"type":"link","link":"https://example.com"}]'"#;

/// One element as it is sent.
#[derive(Debug, PartialEq, Eq, Serialize)]
#[serde(tag = "type", rename_all = "snake_case")]
pub enum Element {
    Text { text: String },
    MentionUser { mention_user: String },
    Link { link: String },
}

pub fn parse(content: &str) -> Result<Vec<Element>, BadContent> {
    if content.trim().is_empty() {
        return Err(BadContent::Empty);
    }
    let plain = || Ok(json!([{"type": "text", "text": content.trim_end_matches('\n')}]));
    let items = match if looks_like_json(content) { serde_json::from_str(content) } else { plain() } {
        Ok(Value::Array(items)) if items.is_empty() => return Err(BadContent::Empty),
        Ok(Value::Array(items)) => items,
        Ok(_) => return Err(BadContent::NotAnArray),
        Err(error) => return Err(BadContent::NotJson(error.to_string())),
    };
    let mut total = 0;
    let parse_item = |(position, item): (usize, &Value)| {
        let field =
            |key: &str| item.get(key).and_then(Value::as_str).filter(|value| !value.trim().is_empty());
        let value = |key| field(key).or(field("text")).ok_or(BadContent::NoValue { position, key });
        match field("type").map(str::trim) {
            Some("text") => {
                let text = value("text")?;
                let length = text.chars().count();
                total += length;
                if total > MAX_TEXT {
                    return Err(BadContent::TooLong { position, length, total });
                }
                // The service reads tags in comment text, where `<at …>` would notify someone.
                Ok(Element::Text { text: text.replace('<', "&lt;").replace('>', "&gt;") })
            }
            Some("mention_user") => {
                Ok(Element::MentionUser { mention_user: value("mention_user")?.trim().into() })
            }
            Some("link") => Ok(Element::Link { link: value("link")?.trim().into() }),
            found => Err(BadContent::UnknownType {
                position,
                found: found.map(|kind| kind.chars().take(40).collect()),
            }),
        }
    };
    (1..).zip(&items).map(parse_item).collect()
}

/// JSON with a slip in it must be refused and not posted, while `[WIP] Later` and `[1] is wrong` are words.
pub fn looks_like_json(content: &str) -> bool {
    let mut marks = content.trim_start_matches('\'').chars().filter(|mark| !mark.is_whitespace());
    match (marks.next(), marks.next()) {
        (Some('['), Some('{' | '"' | '\'') | None) => true,
        (Some('['), Some(']')) => marks.next().is_none(),
        (Some('{'), Some('"' | '\'' | '\\' | '“' | '}')) => true,
        (Some('{'), _) => content.contains("type:"),
        _ => false,
    }
}

/// The code points of text as sent, with `<` and `>` escaped.
pub fn escaped_length(elements: &[Element]) -> usize {
    let length = |element: &Element| match element {
        Element::Text { text } => text.chars().count(),
        _ => 0,
    };
    elements.iter().map(length).sum()
}

/// Positions count elements of every type, from 1.
#[derive(Debug, PartialEq, Eq)]
pub enum BadContent {
    Empty,
    NotJson(String),
    NotAnArray,
    UnknownType { position: usize, found: Option<String> },
    NoValue { position: usize, key: &'static str },
    TooLong { position: usize, length: usize, total: usize },
}

impl fmt::Display for BadContent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            BadContent::Empty => f.write_str("--content must hold at least one element"),
            BadContent::NotJson(cause) => write!(f, "--content is not valid JSON: {cause}"),
            BadContent::NotAnArray => f.write_str("--content is JSON, but not an array"),
            BadContent::UnknownType { position, found } => {
                let found =
                    found.as_ref().map_or("no \"type\"".to_owned(), |kind| format!("the type {kind:?}"));
                write!(
                    f,
                    "--content element #{position} has {found}; the types are text, mention_user and link"
                )
            }
            BadContent::NoValue { position, key } => {
                write!(f, "--content element #{position} needs a string that is not blank in {key:?}")
            }
            BadContent::TooLong { position, length, total } => write!(
                f,
                "--content element #{position} ({length} characters) brings the text to {total} characters; \
                 the text elements of one comment may total at most {MAX_TEXT}"
            ),
        }
    }
}

impl Refusal for BadContent {
    fn flag(&self) -> &'static str {
        "--content"
    }

    fn hint(&self) -> String {
        match self {
            BadContent::TooLong { .. } => format!(
                "shorten the text to {MAX_TEXT} characters in all. Splitting it into more elements does not \
                 help, and escaping does not alter the count. The service would refuse it with a bare 1069302"
            ),
            _ => FORM.to_owned(),
        }
    }
}
