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

/// Reads lists such as `all,docx=md`. They add up: a pair beats `all`, wherever it stands, and a later pair beats an
/// earlier one. Where each docx is a page, `all` means the other types.
pub fn parse(lists: &[&str], has_pages: bool) -> Result<Exports> {
    let mut exports = Exports::new();
    if name_all(lists) {
        exports.extend(offered().rev().filter(|(node_type, _)| !has_pages || *node_type != NodeType::Docx));
    }
    for word in words(lists).filter(|word| *word != "all") {
        let spelled = word.replace(' ', "").replace("=markdown", "=md");
        let (node_type, format) =
            offered().find(|pair| spell(*pair) == spelled).ok_or_else(|| not_offered(word))?;
        if has_pages && node_type == NodeType::Docx {
            return Err(Error::invalid(
                EXPORT,
                format!("{EXPORT} {word} and --pages both ask for the docx documents"),
            )
            .with_hint("drop one of the two; with --pages, --export all brings the other types"));
        }
        exports.insert(node_type, format);
    }
    Ok(exports)
}

pub fn name_all(lists: &[&str]) -> bool {
    words(lists).any(|word| word == "all")
}

fn words<'a>(lists: &[&'a str]) -> impl Iterator<Item = &'a str> {
    lists.iter().flat_map(|list| list.split(',')).map(str::trim)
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
        parse(&[list], false).unwrap().into_iter().map(spell).collect::<Vec<_>>().join(",")
    }

    #[test]
    fn all_takes_the_most_faithful_format_unless_a_pair_says_otherwise() {
        assert_eq!(spelled("all"), "bitable=xlsx,doc=docx,docx=docx,sheet=xlsx,slides=pptx");
        assert_eq!(spelled("docx=markdown, all"), "bitable=xlsx,doc=docx,docx=md,sheet=xlsx,slides=pptx");
        assert_eq!(spelled("sheet=xlsx"), "sheet=xlsx");
        assert_eq!(spelled("docx=md,docx=pdf"), "docx=pdf");
    }

    #[test]
    fn what_the_service_does_not_offer_is_refused() {
        for list in ["sheet=csv", "doc=md", "mindnote=pdf", "docx", ""] {
            assert!(parse(&[list], false).is_err(), "{list}");
        }
    }
}
