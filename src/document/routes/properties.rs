//! What must hold for any text. The generator mixes arbitrary Unicode with the marks that matter.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::document::comment::anchor::{self, Commentable, Location};
use crate::document::comment::content;
use crate::document::edit::selection::Selection;
use crate::document::edit::{Edit, Mode};
use crate::document::routes::preview::{self, Fetched, Form};
use crate::document::routes::tidy::tidy;
use crate::document::routes::warnings;
use crate::document::scan::checks;
use crate::document::scan::code;
use crate::document::scan::resources;

#[rustfmt::skip]
const MARKS: &[&str] = &[
    "\n", "\n", "\n", "\n\n", "\r\n", " ", " ", "  ", "\t", "*", "*", "**", "***", "_", "__", "`", "``", "\n```",
    "\n~~~", "\\", "# ", "\n## ", "- ", "\n  - ", "1. ", ">", "---", "...", r"\.\.\.", "a", "a", "b", "文", "!",
    "<callout", " emoji=\"tip\"", " type='note'", "</callout>", "<lark-td>", "<file ", "![", "](", ")",
];

fn text(pieces: usize) -> impl Strategy<Value = String> {
    let piece = prop_oneof![
        6 => prop::sample::select(MARKS).prop_map(str::to_owned),
        1 => any::<char>().prop_map(String::from),
    ];
    prop::collection::vec(piece, 0..pieces).prop_map(|pieces| pieces.concat())
}

fn selection() -> impl Strategy<Value = Selection> {
    prop_oneof![
        text(3).prop_map(Selection::Text),
        (text(3), text(3)).prop_map(|(start, end)| Selection::Text(format!("{start}...{end}"))),
        text(2).prop_map(|title| Selection::Title(format!("## {title}"))),
        text(3).prop_map(Selection::Literal),
    ]
}

fn fenced_lines(text: &str) -> Vec<&str> {
    let lines = code::lines(text.strip_suffix('\n').unwrap_or(text));
    lines.filter(|line| line.place == code::LineContext::Fenced).map(|line| line.text).collect()
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn tidying_twice_is_tidying_once(markdown in text(40)) {
        let once = tidy(&markdown);
        prop_assert_eq!(tidy(&once), once);
    }

    #[test]
    fn tidying_never_changes_fenced_text(markdown in text(40)) {
        let tidied = tidy(&markdown);
        prop_assert_eq!(fenced_lines(&tidied), fenced_lines(&markdown));
    }

    #[test]
    fn fenced_text_never_warns(code in text(40)) {
        let fence = "~".repeat(code.len() + 3);
        let markdown = format!("{fence}\n{code}\n{fence}");
        prop_assert_eq!(warnings::blank_line(&Edit::new(Mode::ReplaceAll, &markdown, None)), None);
        prop_assert_eq!(warnings::bold_italic(&markdown), None);
        prop_assert_eq!(warnings::plain_callouts(&markdown), []);
        prop_assert_eq!(resources::local_images(&markdown, false), []);
    }

    #[test]
    fn reported_lines_hold_their_snippets(
        markdown in text(60),
        payload in text(5),
        selection in selection(),
        mode in prop::sample::select(&Mode::ALL[..]),
    ) {
        let edit = Edit::new(mode, &payload, Some(selection));
        let ranges = preview::find(&edit, &markdown);
        let document = Fetched { markdown: markdown.clone(), form: Form::Tidied { from: markdown.clone() }, partial: false };
        let matches = preview::preview(&edit, &document).matches;
        let lines: Vec<_> = markdown.split('\n').collect();
        prop_assert_eq!(matches.len(), ranges.len());
        for (found, range) in matches.iter().zip(ranges) {
            prop_assert_eq!(&found.snippet, &lines[found.start_line - 1..found.end_line].join("\n"));
            prop_assert!(found.snippet.contains(&markdown[range]));
        }
    }

    #[test]
    fn a_range_ends_where_a_plain_search_would(document in "[ab]{0,30}", start in "[ab]{1,3}", end in "[ab]{1,5}") {
        let plain: Vec<_> = document
            .match_indices(&start)
            .map(|(at, _)| (at, at + start.len()))
            .filter_map(|(at, after)| Some(at..after + document[after..].find(&end)? + end.len()))
            .collect();
        prop_assert_eq!(Selection::Text(format!("{start}...{end}")).find(&document), plain);
    }

    #[test]
    fn no_text_can_open_a_tag_in_a_comment(typed in text(20)) {
        let content = serde_json::json!([{"type": "text", "text": format!("<{typed}")}]);
        let sent = serde_json::to_string(&content::parse(&content.to_string()).unwrap()).unwrap();
        prop_assert!(!sent.contains(['<', '>']));
    }

    #[test]
    fn no_text_causes_a_panic(typed in text(40)) {
        warnings::bold_italic(&typed);
        warnings::plain_callouts(&typed);
        warnings::resources_lost(&typed);
        resources::creates_whiteboards(&typed);
        resources::local_images(&typed, false);
        resources::local_images(&typed, true);
        warnings::marks_in_xml(&typed);
        checks::v1_only_tag(&typed);
        checks::is_plainly_markdown(&typed);
        checks::without_fragment(&typed);
        for target in [Commentable::Sheet, Commentable::Slides, Commentable::Bitable] {
            let placed = anchor::place(target, Location::Block(&typed));
            prop_assert!(typed.contains('!') || placed.is_err());
        }
    }
}
