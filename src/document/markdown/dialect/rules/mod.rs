//! One file for each construct. Its test is the pair of files of the same name in `testdata/markdown/dialect`.

mod abbreviation;
mod address;
mod admonition;
mod alert;
mod api;
mod attributes;
mod block_id;
mod callout;
mod colons;
mod comment;
mod component;
mod contents;
mod definition;
pub mod fence;
mod highlight;
mod html;
mod icon;
mod image_size;
mod inline_note;
mod keys;
pub mod maths;
pub mod mdx;
mod shortcode;
mod slashes;
mod tab;
mod tilde;
mod verbatim;
pub mod wiki_link;

use super::rule::Rule;

/// Those that start a line. Of the rules in each list, the first to recognise something wins.
pub(super) const AT_LINES: &[Rule] = &[
    admonition::RULE,
    tab::RULE,
    colons::RULE,
    api::SECTION,
    slashes::RULE,
    alert::RULE,
    definition::RULE,
    abbreviation::RULE,
    contents::RULE,
    mdx::STATEMENT,
];

/// Those that start at any punctuation.
pub(super) const AT_MARKS: &[Rule] = &[
    shortcode::IN_LINK,
    maths::IN_BRACKETS,
    verbatim::RULE,
    comment::RULE,
    html::RULE,
    shortcode::RULE,
    mdx::EXPRESSION,
    attributes::RULE,
    wiki_link::RULE,
    api::LINK,
    image_size::RULE,
    inline_note::RULE,
    block_id::RULE,
    icon::RULE,
    maths::RULE,
    tilde::RULE,
    highlight::RULE,
    keys::RULE,
];

pub(super) const AT_WORDS: &[Rule] = &[address::RULE];

/// Whether the character at the byte `at` of a block's text must be escaped, lest a rule take it for markup.
pub fn resembles_markup(text: &str, at: usize, is_in_link: bool) -> bool {
    let (before, rest) = text.split_at(at);
    let any = |rules: &[Rule]| rules.iter().any(|rule| (rule.resembles)(before, rest));
    let is_mark = rest.starts_with(|first: char| first.is_ascii_punctuation());
    at == 0 && any(AT_LINES) || is_mark && (any(AT_MARKS) || !is_in_link && any(AT_WORDS))
}
