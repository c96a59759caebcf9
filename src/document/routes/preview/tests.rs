use serde_json::json;

use super::*;
use crate::document::edit::selection::Selection;

const PLAN: &str = "## A\n\nold text\n\n## B\n\nfoo foo\n";

fn fetched(markdown: &str) -> Fetched {
    Fetched {
        markdown: markdown.to_owned(),
        form: Form::Tidied { from: markdown.to_owned() },
        partial: false,
    }
}

fn edit(mode: Mode, markdown: &str, selection: &str) -> Edit {
    let kind = if selection.starts_with('#') { Selection::Title } else { Selection::Text };
    Edit::new(mode, markdown, (!selection.is_empty()).then(|| kind(selection.to_owned())))
}

fn expected(edit: &Edit, document: &Fetched) -> Option<String> {
    expected::result(edit, document, &find(edit, &document.markdown))
}

#[test]
fn a_preview_has_lark_clis_keys_and_a_diff() {
    let edit = Edit { new_title: Some("T".into()), ..edit(Mode::ReplaceRange, "new", "old") };
    assert_eq!(
        json!(preview(&edit, &fetched("a\n\nold text\n"))),
        json!({
            "mode": "replace_range",
            "match_count": 1,
            "matches": [{"StartLine": 3, "EndLine": 3, "Snippet": "old text"}],
            "payload_markdown": "new",
            "payload_lines": 1,
            "new_title": "T",
            "note": "The selection matches exactly one location. \
                     The diff is advisory: the service edits blocks, not Markdown.",
            "diff": "--- fetched\n+++ expected (advisory)\n@@ -1,3 +1,3 @@\n a\n \n-old text\n+new text\n",
        })
    );
}

#[test]
fn empty_fields_are_left_out_but_the_count_is_not() {
    let shown = json!(preview(&edit(Mode::DeleteRange, "", "absent"), &fetched("")));
    assert_eq!(shown.as_object().unwrap().keys().collect::<Vec<_>>(), ["match_count", "mode", "note"]);
}

#[test]
fn the_note_fits_the_mode_and_the_count() {
    for (mode, selection, part) in [
        (Mode::Append, "", "2 line(s) would be added at the end"),
        (Mode::Overwrite, "", "2 line(s) would replace the document; every existing block"),
        (Mode::ReplaceRange, "absent", "check the selection"),
        (Mode::ReplaceAll, "foo", "2 locations, and all would be replaced"),
        (Mode::InsertAfter, "foo", "2 locations. Only replace_all covers them all; insert_after may"),
    ] {
        let note = preview(&edit(mode, "x\ny", selection), &fetched(PLAN)).note;
        assert!(note.contains(part), "{mode}: {note}");
    }
}

#[test]
fn each_mode_has_an_expected_result_unless_the_selection_is_open() {
    for (mode, selection, after) in [
        (Mode::Append, "", Some("## A\n\nold text\n\n## B\n\nfoo foo\n\nX\n")),
        (Mode::Overwrite, "", Some("X\n")),
        (Mode::ReplaceRange, "## A", Some("X\n\n## B\n\nfoo foo\n")),
        (Mode::ReplaceAll, "foo", Some("## A\n\nold text\n\n## B\n\nX X\n")),
        (Mode::InsertBefore, "text", Some("## A\n\nX\n\nold text\n\n## B\n\nfoo foo\n")),
        (Mode::InsertAfter, "## A", Some("## A\n\nold text\n\nX\n\n## B\n\nfoo foo\n")),
        (Mode::DeleteRange, "old...text", Some("## A\n\n## B\n\nfoo foo\n")),
        (Mode::DeleteRange, "## A", Some("## B\n\nfoo foo\n")),
        (Mode::ReplaceRange, "foo", None),
        (Mode::ReplaceAll, "absent", None),
    ] {
        assert_eq!(
            expected(&edit(mode, "X", selection), &fetched(PLAN)).as_deref(),
            after,
            "{mode} {selection}"
        );
    }
}

#[test]
fn a_v2_overwrite_keeps_the_title_unless_it_brings_one() {
    let document = Fetched { form: Form::Titled, ..fetched("# Title\n\nold") };
    assert_eq!(expected(&edit(Mode::Overwrite, "new\n", ""), &document).unwrap(), "# Title\n\nnew");
    assert_eq!(expected(&edit(Mode::Overwrite, "# New", ""), &document).unwrap(), "# New");
}

#[test]
fn replace_all_counts_overlapping_ranges_once() {
    let count = |mode| preview(&edit(mode, "X", "A...B"), &fetched("A\n\nA\n\nB")).match_count;
    assert_eq!((count(Mode::ReplaceRange), count(Mode::ReplaceAll)), (2, 1));
}

#[test]
fn a_partial_fetch_is_noted_and_has_no_diff() {
    let shown = preview(&edit(Mode::ReplaceRange, "X", "old"), &Fetched { partial: true, ..fetched(PLAN) });
    assert!(shown.note.contains("only that part was searched"), "{}", shown.note);
    assert_eq!((shown.match_count, shown.diff), (1, None));
}

#[test]
fn a_flood_of_matches_is_counted_in_full_but_listed_in_part() {
    for (document, count, listed) in [("a\n".repeat(5000), 5000, 1000), ("a".repeat(1 << 18), 1 << 18, 4)] {
        let shown = preview(&edit(Mode::DeleteRange, "", "a"), &fetched(&document));
        assert_eq!((shown.match_count, shown.matches.len()), (count, listed));
        assert!(shown.note.ends_with(&format!("Only the first {listed} are listed.")), "{}", shown.note);
    }
}

#[test]
fn the_resources_in_the_replaced_text_are_named() {
    let document = fetched(
        "## A\n\n<image token=\"i\"/>\n\n`<file token=\"x\"/>`\n\n<whiteboard token=\"w\"/>\n\n\
         ## B\n\n<file token=\"f\" name=\"a.pdf\"/>\n",
    );
    let ids = |mode, selection| {
        destroyed(&edit(mode, "X", selection), &document).into_iter().map(|loss| loss.id).collect::<String>()
    };
    assert_eq!(ids(Mode::ReplaceRange, "## A"), "iw");
    assert_eq!(ids(Mode::Overwrite, ""), "iwf");
    assert_eq!(ids(Mode::InsertAfter, "## A"), "");
}
