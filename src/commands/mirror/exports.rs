//! The value of `--export`.

use std::collections::BTreeMap;

use crate::auth::{Scope, scopes};
use crate::cli::table::mirror::EXPORT;
use crate::error::{Error, Result};
use crate::lark::NodeType;
use crate::lark::export::Format;

type Exports = BTreeMap<NodeType, Format>;

const TYPES: [NodeType; 5] =
    [NodeType::Docx, NodeType::Doc, NodeType::Sheet, NodeType::Bitable, NodeType::Slides];

/// Reads a list such as `all,docx=md`. A pair beats `all`, wherever it stands.
pub fn parse(list: &str) -> Result<Exports> {
    let (mut pairs, mut defaults) = (Exports::new(), Exports::new());
    for word in list.split(',').map(str::trim) {
        if word == "all" {
            defaults = offered().rev().collect();
            continue;
        }
        let spelled = word.replace(' ', "").replace("=markdown", "=md");
        let (node_type, format) =
            offered().find(|pair| spell(*pair) == spelled).ok_or_else(|| not_offered(word))?;
        if pairs.insert(node_type, format).is_some_and(|other| other != format) {
            return Err(Error::invalid(
                EXPORT,
                format!("{EXPORT} names two formats for {}", node_type.as_str()),
            )
            .with_hint("a run makes one copy of each document; pull again for a second format"));
        }
    }
    defaults.append(&mut pairs);
    Ok(defaults)
}

pub fn scopes(exports: &Exports) -> Vec<Scope> {
    let needs = |is_markdown| exports.values().any(|format| (*format == Format::Markdown) == is_markdown);
    [needs(true).then_some(scopes::MARKDOWN), needs(false).then_some(scopes::EXPORT)]
        .into_iter()
        .flatten()
        .collect()
}

fn offered() -> impl DoubleEndedIterator<Item = (NodeType, Format)> {
    TYPES
        .into_iter()
        .flat_map(|node_type| Format::offered_for(node_type).iter().map(move |&format| (node_type, format)))
}

fn spell((node_type, format): (NodeType, Format)) -> String {
    format!("{}={}", node_type.as_str(), format.extension())
}

fn not_offered(word: &str) -> Error {
    let allowed: Vec<String> = offered().map(spell).collect();
    Error::invalid(
        EXPORT,
        format!("invalid value {word:?} for {EXPORT}, allowed: all, {}", allowed.join(", ")),
    )
    .with_hint(
        "these are what the service offers for a whole document; `drive +export` makes a CSV of one sheet",
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    fn spelled(list: &str) -> String {
        parse(list).unwrap().into_iter().map(spell).collect::<Vec<_>>().join(",")
    }

    #[test]
    fn all_takes_the_most_faithful_format_unless_a_pair_says_otherwise() {
        assert_eq!(spelled("all"), "bitable=xlsx,doc=docx,docx=docx,sheet=xlsx,slides=pptx");
        assert_eq!(spelled("docx=markdown, all"), "bitable=xlsx,doc=docx,docx=md,sheet=xlsx,slides=pptx");
        assert_eq!(spelled("sheet=xlsx"), "sheet=xlsx");
    }

    #[test]
    fn what_the_service_does_not_offer_is_refused() {
        for list in ["sheet=csv", "doc=md", "mindnote=pdf", "docx", "", "docx=md,docx=pdf"] {
            assert!(parse(list).is_err(), "{list}");
        }
    }
}
