use serde_json::json;

use super::*;
use crate::document::testing::*;
use crate::document::{Block, BlockKind, Document, Element, Run, Text, read_back, render};

const PLAN: &str =
    "## Plan\n\nThe report is due Friday at noon.\n\n- pack\n  - socks\n- leave\n\nThat is all.\n";
const TABLE: &str = "| Name | Age |\n| --- | --- |\n| Ann | 1 |\n| Bob | 2 |\n";

fn base_of(markdown: &str, document: &Document) -> Base {
    settle(&Base::default(), &file(markdown).document, document)
}

/// What an overwrite with `markdown` makes of the document.
fn push(document: &Document, markdown: &str) -> Document {
    let target = overwrite(&file(markdown).document, document, Side::File).document;
    let stored = store(document, &target);
    assert!(agree(&file(markdown).document, &stored), "{}", render(&stored.blocks));
    target
}

/// Merges the two edits of `original`, and gives the document's Markdown and the lines in conflict.
fn merge_texts(original: &str, ours: &str, theirs: &str) -> (String, Vec<Option<usize>>) {
    let before = published(original);
    let document = store(&before, &push(&before, theirs));
    let merged = merge(&base_of(original, &before), &file(ours).document, &document, Side::Document);
    assert!(agree(&merged.file, &store(&document, &merged.document)));
    (render(&merged.document.blocks), merged.conflicts.iter().map(|conflict| conflict.line).collect())
}

#[test]
fn only_what_differs_is_added_changed_or_removed() {
    let cases = [
        (PLAN, PLAN.to_owned(), [0, 0, 0]),
        (PLAN, PLAN.replace("Friday", "Monday"), [0, 1, 0]),
        (PLAN, PLAN.replace("socks", "*hats*"), [0, 1, 0]),
        (PLAN, PLAN.replace("The report is due Friday", "New words.\n\nThe report is due Monday"), [1, 1, 0]),
        (PLAN, PLAN.replace("- leave\n", ""), [0, 0, 1]),
        (PLAN, PLAN.replace("## ", "### "), [1, 0, 1]),
        ("- [ ] a\n\n```c\nb\n```", "- [x] a\n\n```go\nb\n```".to_owned(), [0, 2, 0]),
        ("![a](a.png)", "![a](b.png)".to_owned(), [0, 1, 0]),
        (TABLE, TABLE.replace("Bob", "Bea"), [0, 1, 0]),
        (TABLE, TABLE.replace("Bob", ""), [0, 1, 0]),
        ("| a |\n|-|\n| |", "| a |\n|-|\n| b |".to_owned(), [0, 1, 0]),
        (TABLE, TABLE.replace("| Ann", "| Cy | |\n| Ann"), [4, 0, 0]),
        (TABLE, TABLE.replace("| Ann | 1 |\n", ""), [0, 0, 4]),
    ];
    for (before, after, expected) in cases {
        let document = published(before);
        assert_eq!(counts(&document, &push(&document, &after)), expected, "{after:?}");
    }
}

#[test]
fn long_documents_cost_no_more_edits_than_short_ones() {
    let numbered = |numbers: std::ops::Range<usize>| {
        numbers.map(|n| format!("Point {n} stands.\n\n")).collect::<String>()
    };
    let alike = "same\n\n".repeat(1500);
    let cases = [
        (alike.clone() + &alike, format!("first\n\n{alike}new\n\n{alike}last"), [3, 0, 0]),
        (numbered(0..1500), numbered(2000..3000) + &numbered(0..1499), [1000, 0, 1]),
        (numbered(0..200), format!("New.\n\n{}", numbered(0..200).replace("stands", "holds")), [1, 200, 0]),
    ];
    for (before, after, expected) in cases {
        let document = published(&before);
        assert_eq!(counts(&document, &push(&document, &after)), expected);
    }
}

#[test]
fn a_comment_stays_on_its_words_or_on_what_replaces_them() {
    for (new, anchor) in [
        ("The big report is due Friday, we hope.", "due Friday"),
        ("The report is due next Friday at noon.", "due next Friday"),
        ("The report is **due Monday** at noon.", "due Monday"),
        ("The report is late at noon.", "late"),
        ("The report is at noon.", "The report is at noon."),
    ] {
        let mut document = published(PLAN);
        comment(&mut document, "due Friday");
        let target = push(&document, &PLAN.replace("The report is due Friday at noon.", new));
        assert_eq!((commented_words(&target).trim(), losses(&document, &target)), (anchor, vec![]), "{new}");
    }
}

#[test]
fn colours_mentions_and_alignment_survive_an_edit_beside_them() {
    let mut document = published("Ask @ou_1 about the red fox.");
    let mention = Element { key: "mention_user".to_owned(), payload: json!({"user_id": "ou_1"}) };
    annotate(&mut document, "@ou_1", |unsaid| unsaid.element = Some(Box::new(mention.clone())));
    annotate(&mut document, "red fox", |unsaid| unsaid.colour = Some(1));
    document.blocks[0].style.insert("align".to_owned(), json!(2));
    let red = json!({"text_run": {"content": "red hen", "text_element_style": {"text_color": 1}}});
    let run = |content| json!({"text_run": {"content": content}});
    assert_eq!(
        push(&document, "Tell @ou_1 about the red hen.").blocks[0].to_json()["text"],
        json!({"style": {"align": 2},
               "elements": [run("Tell "), {"mention_user": {"user_id": "ou_1"}}, run(" about the "), red, run(".")]})
    );
}

#[test]
fn what_cannot_be_rebuilt_stays_put_while_other_blocks_move() {
    let mut document = published("one\n\ntwo\n\nthree");
    comment(&mut document, "three");
    document.blocks.insert(0, whiteboard());
    let target = push(&document, "[Lark whiteboard board]\n\nthree\n\none\n\ntwo");
    assert_eq!((counts(&document, &target), losses(&document, &target)), ([2, 0, 2], vec![]));
}

#[test]
fn a_comment_on_a_block_that_must_move_is_a_loss_and_not_given_to_another() {
    let mut document = published("the first point\n\n---\n\nlast");
    comment(&mut document, "first");
    document.blocks[1] = whiteboard();
    document.blocks.insert(1, Block { id: Some("other".to_owned()), ..whiteboard() });
    let moved =
        "the second point\n\n[Lark whiteboard other]\n\n[Lark whiteboard board]\n\nlast\n\nthe first point";
    let lost = losses(&document, &push(&document, moved));
    assert_eq!(lost, [Loss { kind: LossKind::Comment, id: "c".to_owned(), name: "first".to_owned() }]);
}

#[test]
fn losses_are_named_in_order() {
    let mut document = published("keep (reminder)\n\n![ours](a.png)\n\n![theirs](b.png)\n\n- gone words");
    let reminder = Element { key: "reminder".to_owned(), payload: json!({}) };
    annotate(&mut document, "(reminder)", |unsaid| unsaid.element = Some(Box::new(reminder.clone())));
    comment(&mut document, "words");
    document.blocks[2].kind.media_mut().unwrap().digest = None;
    document.blocks.push(whiteboard());
    let found: Vec<_> =
        losses(&document, &push(&document, "keep")).into_iter().map(|loss| (loss.kind, loss.name)).collect();
    let expected = [
        (LossKind::Element, "reminder"),
        (LossKind::Image, "theirs"),
        (LossKind::Comment, "words"),
        (LossKind::Block, "whiteboard"),
    ];
    assert_eq!(found, expected.map(|(kind, name)| (kind, name.to_owned())));
}

#[test]
fn a_line_for_a_block_that_the_document_lacks_is_text() {
    let document = published("a\n\n[Lark whiteboard elsewhere]");
    assert_eq!(outline(&document.blocks), "Paragraph: a\nParagraph: [Lark whiteboard elsewhere]\n");
    assert_eq!(push(&document, "a\n\n[Lark whiteboard elsewhere]"), document);
}

#[test]
fn an_equation_that_dollars_cannot_hold_is_still_published_as_one() {
    let markdown = "```math\n\\text{if $x$}\n```\n";
    assert_eq!(render(&published(markdown).blocks), markdown);
}

#[test]
fn shapes_that_markdown_lacks_are_no_difference() {
    for mut rng in random::seeds(300) {
        let document = with_ids(&random::document(&mut rng));
        let mut page = crate::document::parse(&render(&document.blocks)).unwrap();
        page.title = document.title.clone();
        let target = overwrite(&page, &document, Side::File).document;
        assert!(target == document, "{}\n{}", outline(&document.blocks), outline(&target.blocks));
    }
}

#[test]
fn any_document_can_be_made_to_say_anything() {
    for mut rng in random::seeds(500) {
        let document = with_ids(&random::document(&mut rng));
        let old = render(&document.blocks);
        let cut = old.floor_char_boundary(rng.usize(..=old.len()));
        let new = format!("# Page\n\n{}{}{}", &old[..cut], random::markdown(&mut rng, 4), &old[cut..]);
        let page = file(&new).document;
        let target = with_ids(&overwrite(&page, &document, Side::File).document);
        store(&document, &overwrite(&page, &document, Side::File).document);
        let mut written = page.clone();
        written.mark_written(&target);
        let base = settle(&Base::default(), &written, &target);
        let again = merge(&base, &page, &target, Side::File);
        let story = format!("{new:?}\n{}\n{}", outline(&page.blocks), outline(&target.blocks));
        assert!(again.document == target && !again.changes_file, "{story}");
    }
}

#[test]
fn changes_to_different_blocks_merge_and_to_one_block_conflict() {
    let cases: [(&str, &str, &str, &[Option<usize>]); 10] = [
        ("a 2\n\nb\n\nc", "a\n\nb\n\nc 3", "a 2\n\nb\n\nc 3", &[]),
        ("a\n\nc", "a\n\nb\n\nnew\n\nc", "a\n\nnew\n\nc", &[]),
        ("a\n\nb\n\nc\n\nx", "a\n\nb\n\nc\n\ny", "a\n\nb\n\nc\n\ny\n\nx", &[]),
        ("a\n\nb 2\n\nc\n\nx", "a\n\nb 2\n\nc\n\nx", "a\n\nb 2\n\nc\n\nx", &[]),
        ("a\n\nc", "a\n\nc", "a\n\nc", &[]),
        ("a 2\n\nb 2\n\nc", "a\n\nb 3\n\nc", "a 2\n\nb 3\n\nc", &[Some(3)]),
        ("a\n\nb 2\n\nc", "a\n\nc", "a\n\nc", &[Some(3)]),
        ("a\n\nc", "a\n\nb 3\n\nc", "a\n\nb 3\n\nc", &[None]),
        ("# Ours\n\na\n\nb\n\nc", "# Theirs\n\na\n\nb\n\nc", "a\n\nb\n\nc", &[None]),
        ("# Ours\n\na\n\nb\n\nc", "a\n\nb", "a\n\nb", &[]),
    ];
    for (ours, theirs, merged, conflicts) in cases {
        assert_eq!(
            merge_texts("a\n\nb\n\nc", ours, theirs),
            (format!("{merged}\n"), conflicts.to_vec()),
            "{ours:?} {theirs:?}"
        );
    }
}

/// The document after a colleague has made it say `theirs`. Blocks that they dragged keep their ids.
fn edited(before: &Document, theirs: &str) -> Document {
    let mut after = store(before, &push(before, theirs));
    let ids: Vec<_> = after.walk().map(|block| block.id.clone()).collect();
    after.walk_mut(&mut |block| {
        let is_it = |old: &&Block| !ids.contains(&old.id) && old.kind == block.kind && old.text == block.text;
        if let Some(old) = before.walk().find(is_it).filter(|old| old.kind.has_text()) {
            block.id = old.id.clone();
        }
    });
    after
}

/// Both sides come to `expected` with no conflict, whether they sync, or push and pull in either order.
#[track_caller]
fn assert_merges(original: &str, ours: &str, theirs: &str, expected: &str) {
    let expected = render(&published(expected).blocks);
    for runs in [&["sync"][..], &["push", "push", "pull"], &["pull", "pull", "push"]] {
        let before = published(original);
        let (mut text, mut document) = (ours.to_owned(), edited(&before, theirs));
        let mut base = base_of(original, &before);
        for &run in runs {
            let story = format!("{run} of {runs:?}, from {ours:?} and {theirs:?}, at {text:?}");
            let mut page = file(&text).document;
            let merged = merge(&base, &page, &document, Side::Document);
            assert_eq!(merged.conflicts, [], "{story}");
            base.expect(&merged);
            if run != "pull" {
                store(&document, &merged.document);
                let written = with_ids(&merged.document);
                page.mark_written(&written);
                document = written;
                document.walk_mut(&mut |block| block.source = None);
                assert_eq!(render(&document.blocks), expected, "{story}");
                base = settle(&base, &page, &document);
            }
            if run != "push" {
                text = read_back(&file(&text), &merged.file, "Page", &|_| None).unwrap();
                page = file(&text).document;
                page.mark_read_back(&merged.file);
                assert_eq!(render(&page.blocks), expected, "{story}");
                base = settle(&base, &page, &document);
            }
        }
        assert!(
            base.matches_file(&file(&text).document) && base.matches_document(&document),
            "{runs:?} {text:?}"
        );
        assert_eq!(base.weavings, []);
    }
}

/// Whichever side makes which edit.
#[track_caller]
fn assert_merges_both_ways(original: &str, one: &str, other: &str, expected: &str) {
    assert_merges(original, one, other, expected);
    assert_merges(original, other, one, expected);
}

#[test]
fn edits_to_different_words_of_one_block_both_apply() {
    for [original, one, other, both] in [
        ["due Friday at noon", "due Monday at noon", "due Friday at one", "due Monday at one"],
        ["a b c d e f", "A b C d E f", "a B c D e", "A B C D E"],
        ["a b c", "a **b** c", "a b c d", "a **b** c d"],
        ["- [ ] a b", "- [x] a b", "- [ ] a c", "- [x] a c"],
        ["```c\na\nb\n```", "```go\nz\nb\n```", "```c\na\nb\nc\n```", "```go\nz\nb\nc\n```"],
        ["周五中午交报告", "周一中午交报告", "周五中午交总结", "周一中午交总结"],
        ["|a b|\n|-|\n|c d e|", "|a b|\n|-|\n|x d e|", "|a b|\n|-|\n|c d y|", "|a b|\n|-|\n|x d y|"],
    ] {
        assert_merges_both_ways(original, one, other, both);
    }
    let long = |word: &str| (0..60).map(|n| format!("{word}{n} ")).collect::<String>();
    let [old, new] = ["old", "new"].map(long);
    let page = |first, middle: &str, last| format!("{first} and {middle}and {last}");
    assert_merges_both_ways(
        &page("a", &old, "b"),
        &page("a", &new, "b"),
        &page("x", &old, "y"),
        &page("x", &new, "y"),
    );
}

#[test]
fn edits_to_the_same_words_conflict() {
    for (ours, theirs) in
        [("a x c", "a y c"), ("a c", "a y c"), ("a **b** c", "a y c"), ("a b c x", "a b c y")]
    {
        assert_eq!(merge_texts("a b c", ours, theirs), (format!("{theirs}\n"), vec![Some(1)]));
    }
}

#[test]
fn a_block_that_one_side_moves_and_the_other_edits_stands_once_with_the_edit() {
    let table = "|fee|sum|\n|-|-|\n|car|10|\n|van|20|";
    for (original, moved) in [
        ("The fee is 10 a day.\n\none\n\ntwo", "one\n\ntwo\n\nThe fee is 10 a day."),
        ("- fees\n  - car 10\n  - van\n- one\n- two", "- one\n- two\n- fees\n  - car 10\n  - van"),
        ("- one\n- the fee is 10", "- one\n  - the fee is 10"),
        ("The fee is 10.\n\none", "> The fee is 10.\n\none"),
        ("> The fee is 10.\n\none", "The fee is 10.\n\none"),
        ("one\n\nThe fee is 10", "one\n\n## The fee is 10"),
        (&format!("{table}\n\none\n\ntwo"), &format!("one\n\ntwo\n\n{table}")),
        ("|a|\n|-|\n|fee is 10|\n|b|\n|c|", "|a|\n|-|\n|b|\n|c|\n|fee is 10|"),
    ] {
        assert_merges_both_ways(original, moved, &original.replace("10", "12"), &moved.replace("10", "12"));
    }
    let (original, moved) = ("The fee is 10 a day.\n\none\n\ntwo", "one\n\ntwo\n\nThe fee is 10 a week.");
    assert_merges_both_ways(original, moved, &original.replace("10", "12"), &moved.replace("10", "12"));
}

#[test]
fn a_paragraph_that_one_side_splits_or_joins_takes_the_other_sides_edit() {
    let (whole, parts) =
        ("Boats leave at 9 daily. The fee is 10 a day.", "Boats leave at 9 daily.\n\nThe fee is 10 a day.");
    for (original, reshaped) in [(whole, parts), (parts, whole)] {
        for (old, new) in [("10", "12"), ("9", "8")] {
            assert_merges_both_ways(
                original,
                reshaped,
                &original.replace(old, new),
                &reshaped.replace(old, new),
            );
        }
        let theirs = original.replace("10", "12");
        let (merged, conflicts) = merge_texts(original, &reshaped.replace("10", "11"), &theirs);
        assert_eq!((merged, conflicts.len()), (theirs + "\n", 1));
    }
}

#[test]
fn two_moves_of_one_block_and_two_nearly_equal_additions_conflict() {
    for (original, ours, theirs) in [
        ("fee\n\na\n\nb\n\nc\n\nd", "a\n\nb\n\nfee\n\nc\n\nd", "a\n\nb\n\nc\n\nd\n\nfee"),
        ("a", "a\n\nThe fee is 12.", "a\n\nThe fee is 10."),
        ("a", "a\n\n## Installation", "a\n\n## Instalation"),
        (TABLE, "| Name | Age | x |\n|-|-|-|\n| Ann | 1 | |\n| Bob | 2 | |", &TABLE.replace("2", "3")),
    ] {
        let (merged, conflicts) = merge_texts(original, ours, theirs);
        assert_eq!((merged.trim_end(), conflicts.len()), (theirs.trim_end(), 1), "{ours:?}");
    }
}

fn mention(document: &mut Document) {
    let mention = Element { key: "mention_user".to_owned(), payload: json!({"user_id": "ou_1"}) };
    annotate(document, "@ou_1", |unsaid| unsaid.element = Some(Box::new(mention.clone())));
}

#[test]
fn mentions_colours_and_comments_follow_their_words() {
    let (first, second) = (
        "Boats leave at nine on every day of the week, whatever the weather.",
        "Ask @ou_1 about the red fee.",
    );
    let mut document = published(&format!("{first} {second}\n\nother\n\nlast"));
    mention(&mut document);
    annotate(&mut document, "nine", |unsaid| unsaid.colour = Some(1));
    comment(&mut document, "red fee.");
    for new in [
        format!("{first}\n\n{second}\n\nother\n\nlast"),
        format!("{second} {first}\n\nother\n\nlast"),
        format!("{second}\n\nother\n\nlast {first}"),
        format!("{first} About the red fee.\n\nother\n\n- Ask @ou_1\n\nlast"),
    ] {
        let target = push(&document, &new);
        let words = |is_it: fn(&Run) -> bool| -> String {
            target
                .walk()
                .flat_map(|block| &block.text.runs)
                .filter(|run| is_it(run))
                .map(|run| &*run.text)
                .collect()
        };
        let found = [words(|run| run.unsaid.element.is_some()), words(|run| run.unsaid.colour.is_some())];
        assert_eq!(
            (found, commented_words(&target)),
            (["@ou_1", "nine"].map(String::from), "red fee.".into()),
            "{new}"
        );
        assert_eq!(losses(&document, &target), [], "{new}");
    }
}

#[test]
fn a_comment_or_a_mention_that_cannot_follow_its_words_is_a_loss() {
    let mut document =
        published("Boats leave at nine from the quay. Ask @ou_1 about the red fee.\n\nThe last one stays.");
    mention(&mut document);
    comment(&mut document, "red fee");
    annotate(&mut document, "nine", |unsaid| unsaid.comments.push("d".to_owned()));
    for (new, kind) in [
        (
            "Boats leave at nine from the quay.\n\nAsk @ou_1 about the red fee.\n\nThe last one stays.",
            LossKind::Comment,
        ),
        ("Boats leave at nine from the quay. Ask about the red fee.\n\n```\n@ou_1\n```", LossKind::Mention),
    ] {
        let lost: Vec<_> =
            losses(&document, &push(&document, new)).into_iter().map(|loss| loss.kind).collect();
        assert_eq!(lost, [kind], "{new}");
    }
}

#[test]
fn a_block_that_is_made_again_keeps_its_alignment_and_size() {
    let mut document = published("centred\n\n![a](a.png)\n\none\n\ntwo\n\nthree");
    document.blocks[0].style.insert("align".to_owned(), json!(2));
    document.blocks[1].kind.media_mut().unwrap().width = Some(120);
    let target = push(&document, "one\n\ntwo\n\nthree\n\ncentred\n\n![a](a.png)");
    assert_eq!(target.blocks[3].style["align"], 2);
    assert_eq!(target.blocks[4].kind.media().unwrap().width, Some(120));
}

#[test]
fn descendants_and_cells_merge_one_by_one() {
    let (ours, theirs) = (TABLE.replace("Ann", "Amy"), TABLE.replace("1", "9"));
    assert_eq!(merge_texts(TABLE, &ours, &theirs), (ours.replace("1", "9"), vec![]));
    let (ours, theirs) = (PLAN.replace("- pack\n  - socks\n", ""), PLAN.replace("socks", "socks too"));
    assert_eq!(merge_texts(PLAN, &ours, &theirs), (theirs, vec![None]));
}

#[test]
fn what_a_killed_run_wrote_is_completed_and_not_repeated() {
    let whole = format!("old\n\n- a\n  - b\n\n![c](c.png)\n\n{TABLE}\nend\n");
    let before = published("old");
    let mut begun = store(&before, &push(&before, &whole));
    begun.blocks.pop();
    begun.blocks[1].children.clear();
    begun.blocks[2].kind = BlockKind::Image(Default::default());
    begun.blocks[3].children.truncate(4);
    begun.blocks[3].children[2..].iter_mut().for_each(|cell| cell.children[0].text = Text::default());

    let merged = merge(&base_of("old", &before), &file(&whole).document, &begun, Side::Document);
    assert_eq!((render(&merged.document.blocks), merged.changes_file), (whole, false));
    assert_eq!(counts(&begun, &merged.document), [6, 3, 0]);
}

#[test]
fn an_item_is_known_by_its_own_words_before_its_childrens() {
    let (ours, theirs) = (
        "- S14 sails at noon\n  - S15 sails at noon\n- S6 sails at noon\n",
        "- S6 sails at noon far\n  - S7 sails at noon\n",
    );
    let merged = "- S14 sails at noon\n  - S15 sails at noon\n- S6 sails at noon far\n".to_owned();
    assert_eq!(merge_texts("- S6 sails at noon\n  - S7 sails at noon\n", ours, theirs), (merged, vec![]));
}

#[test]
fn a_block_is_known_by_a_word_that_its_siblings_lack() {
    let (ours, theirs) =
        ("Ada leaves at noon\n\nIn fine weather only, Bea leaves at noon\n", "Bea leaves at noon sharp\n");
    let merged = ours.replace("Bea leaves at noon", "Bea leaves at noon sharp");
    assert_eq!(merge_texts("Bea leaves at noon\n", ours, theirs), (merged, vec![]));
}

#[test]
fn a_new_row_is_not_mixed_with_the_edited_one_that_it_replaces() {
    let (ours, theirs) = (TABLE.replace("Bob | 2", "Cy | 3"), TABLE.replace("Bob", "Bobby"));
    assert_eq!(merge_texts(TABLE, &ours, &theirs), (format!("{ours}| Bobby | 2 |\n"), vec![None]));
}

#[test]
fn a_claimed_block_does_not_make_those_that_it_passed_look_moved() {
    let (before, ours) = (published("- b"), "new\n\n- b\n");
    let raced = store(&before, &push(&before, "- b\n\nnew"));
    let mut base = base_of("- b", &before);
    base.claim(&raced, &[raced.blocks[1].id.clone().unwrap()]);
    let edited = store(&raced, &push(&raced, "- b 2\n\nnew"));
    let merged = merge(&base, &file(ours).document, &edited, Side::Document);
    assert_eq!((render(&merged.document.blocks), merged.conflicts), ("new\n\n- b 2\n".to_owned(), vec![]));
}

#[test]
fn a_claimed_block_is_removed_and_a_colleagues_beside_it_is_not() {
    let (before, ours) = (published("a\n\n- b"), "a\n\n- b\n- new\n");
    let raced = store(&before, &push(&before, "- new\n\ntheirs\n\na\n\n- b"));
    let mut base = base_of("a\n\n- b", &before);
    base.claim(&raced, &[raced.blocks[0].id.clone().unwrap()]);
    let merged = merge(&base, &file(ours).document, &raced, Side::File);
    assert_eq!(render(&merged.document.blocks), format!("theirs\n\n{ours}"));
}

#[test]
fn a_change_that_only_one_side_has_stays_a_change() {
    let before = published(PLAN);
    let edited = store(&before, &push(&before, &PLAN.replace("That is all.", "That is not all.\n\n# More")));
    let ours = file(&PLAN.replace("Friday", "Monday")).document;
    let base = base_of(PLAN, &before);
    let pushed = store(&edited, &merge(&base, &ours, &edited, Side::File).document);

    let base = settle(&base, &ours, &pushed);
    assert!(base.matches_file(&ours) && !base.matches_document(&pushed));
    let pulled = merge(&base, &ours, &pushed, Side::File);
    assert_eq!((render(&pulled.file.blocks), &pulled.document), (render(&pushed.blocks), &pushed));
}

#[test]
fn a_block_that_the_service_keeps_otherwise_is_not_sent_again() {
    let mut page = file("5. five\n   - below\n\n[a](mailto:a@example.com)").document;
    let empty = Document::default();
    let mut stored = with_ids(&overwrite(&page, &empty, Side::File).document);
    let unmarked = page.clone();
    page.mark_written(&stored);
    (stored.blocks[0].kind, stored.blocks[0].children) = (BlockKind::Paragraph, Vec::new());
    stored.blocks[1] = Block { text: Text::plain("a (a@example.com)"), ..stored.blocks[1].clone() };

    let merged = merge(&settle(&Base::default(), &page, &stored), &unmarked, &stored, Side::File);
    assert_eq!((merged.document, merged.changes_file), (stored, false));
}

/// Stored bases hold these numbers, so a change to them would make every page look edited on both sides.
#[test]
fn fingerprints_do_not_change() {
    let markdown =
        "# T\n\n- [x] **a** [b](https://a.example) $c$\n\n> [!TIP]\n> 2. d\n\n```go\ne\n```\n\n![f](f.png)";
    let base = base_of(markdown, &published(markdown));
    let mixed =
        base.blocks.iter().fold(base.title.unwrap(), |all, entry| all ^ entry.file_deep() ^ entry.class);
    assert_eq!(mixed, 12_224_068_874_556_521_331);
}

#[test]
fn text_that_another_machine_published_is_a_conflict_and_does_not_stand_twice() {
    let page = |top: &str, middle: &str, end: &str| format!("{top}\n\n## One\n\n{middle}\n\n## Two\n\n{end}");
    let long = "Keep your dog on a lead and away from the engine room.";
    let cases = [
        (page("Dogs go free.", "", ""), page("", "", "Dogs go free.")),
        (page("Cats pay. Dogs go free.", "", ""), page("", "", "Dogs go free. Birds fly.")),
        (page("Dogs go free.", "Cats pay half.", ""), page("", "", "Dogs go free. Cats pay half.")),
        (page("> Dogs go free.\n>\n> Ask the purser.", "", ""), page("", "- Dogs go free.", "")),
        (page(long, "", ""), page("", "", &long.replace("lead", "leash"))),
        (page("小狗免费。请看好。", "", ""), page("", "", "小狗免费。")),
        (page("![](map.png)", "", ""), page("", "", "![](map.png)")),
    ];
    let original = page("", "", "");
    for (ours, theirs) in cases {
        let before = published(&original);
        let document = edited(&before, &theirs);
        for (winner, expected) in [(Side::Document, &theirs), (Side::File, &ours)] {
            let merged = merge(&base_of(&original, &before), &file(&ours).document, &document, winner);
            assert_ne!(merged.conflicts, [], "{ours:?}");
            let stored = store(&document, &merged.document);
            assert!(agree(&file(expected).document, &stored), "{ours:?}: {}", render(&stored.blocks));
        }
    }
}

#[test]
fn a_conflict_about_repeated_text_leaves_the_other_edits_and_every_shared_sentence() {
    let original = "## One\n\nWe sail at nine.\n\n## Two\n\nBring a coat.\n\n## Three";
    let ours = "Dogs go free. Bring a coat.\n\n## One\n\nWe sail at ten.\n\n## Two\n\n## Three";
    let theirs = format!("{original}\n\nDogs go free.");
    let (merged, conflicts) = merge_texts(original, ours, &theirs);
    assert_eq!((merged, conflicts.is_empty()), (theirs.replace("nine", "ten") + "\n", false));
}

#[test]
fn words_that_both_sides_add_by_chance_are_no_conflict() {
    let rows = "| Task | Owner |\n| --- | --- |\n| Paint | Bo |\n";
    let cases = [
        ("# One", "Yes.\n\n# One", "# One\n\nYes.", "Yes.\n\n# One\n\nYes."),
        (
            "See above.\n\n# One\n\n# Two",
            "See above.\n\n# One\n\nSee above.\n\n# Two",
            "See above.\n\n# One\n\n# Two\n\nSee above.",
            "See above.\n\n# One\n\nSee above.\n\n# Two\n\nSee above.",
        ),
        (
            rows,
            &rows.replace("| Paint", "| Mop | Ann Lee |\n| Paint"),
            &format!("{rows}| Fuel | Ann Lee |\n"),
            &(rows.replace("| Paint", "| Mop | Ann Lee |\n| Paint") + "| Fuel | Ann Lee |\n"),
        ),
    ];
    for (original, ours, theirs, expected) in cases {
        let [original, ours, theirs, expected] =
            [original, ours, theirs, expected].map(|it| format!("Top\n\n{it}"));
        assert_merges(&original, &ours, &theirs, &expected);
    }
}

#[test]
fn a_table_that_is_made_again_keeps_chosen_widths_and_reports_its_merges() {
    let wider = "| Name | Town | Age |\n|-|-|-|\n| Ann | Ayr | 1 |\n| Bob | Rye | 2 |\n";
    let mut document = published(TABLE);
    document.blocks[0].style.insert("column_width".to_owned(), json!([333, 77]));
    let target = push(&document, wider);
    let widths = crate::document::widths::wanted(&target.blocks[0]);
    assert_eq!((widths[0], widths[2], losses(&document, &target)), (333, 77, vec![]));

    document.blocks[0].style.insert("merge_info".to_owned(), json!([{"row_span": 1, "col_span": 2}]));
    let kinds = |markdown: &str| {
        Vec::from_iter(losses(&document, &push(&document, markdown)).iter().map(|it| it.kind))
    };
    assert_eq!(kinds(wider), [LossKind::MergedCells]);
    assert_eq!([kinds(&TABLE.replace("Bob", "Bea")), kinds("No table.")], [[]; 2]);
}

#[test]
fn a_move_or_a_split_that_was_cut_off_leaves_nothing_twice_when_they_edit_the_old_block() {
    let original = "## One\n\nTea is free.\n\nDogs go free. Cats pay half.\n\n## Two\n";
    let moved = "Dogs go free. Cats pay half.\n\n## One\n\nTea is free.\n\n## Two\n";
    let split = original.replace("free. Cats", "free.\n\nCats");
    for (ours, at, copy) in [(moved, 0, "Dogs go free. Cats pay half."), (&split, 3, "Cats pay half.")] {
        let mut document = published(original);
        let unaware = base_of(original, &document);
        document.blocks.insert(at, published(copy).blocks.remove(0));
        let recovered = settle(&unaware, &file(ours).document, &document);
        let old = &mut document.blocks[if at == 0 { 3 } else { 2 }];
        old.text = Text::plain("Dogs go free. Birds fly. Cats pay half.");
        for base in [unaware, recovered] {
            let merged =
                render(&merge(&base, &file(ours).document, &document, Side::Document).document.blocks);
            assert_eq!(
                ["Dogs", "Birds", "Cats"].map(|word| merged.matches(word).count()),
                [1; 3],
                "{merged}"
            );
        }
    }
}

#[test]
fn a_paragraph_stays_although_one_in_conflict_has_always_had_its_words() {
    let original = "Ask the purser. Dogs go free.\n\n## One\n\nAsk the purser. Cats pay half.\n";
    let theirs = original.replace("half", "double");
    let (merged, conflicts) = merge_texts(original, "Ask the purser. Dogs go free.\n\n## One\n", &theirs);
    assert_eq!((merged, conflicts.len()), (theirs, 1));
}

#[test]
fn a_block_that_another_machine_began_to_move_stands_once_when_the_file_no_longer_has_it_there() {
    let original = "## One\n\nTea is free. Dogs go free.\n\n## Two\n\n## Three\n";
    let [edited, longer] =
        ["Tea is free. Birds fly. Dogs go free.", "Tea is free. Birds fly. Cats pay. Dogs go free."];
    for ours in
        ["## One\n\n## Two\n\n## Three\n", "## One\n\n## Two\n\n## Three\n\nTea is free. Dogs go free.\n"]
    {
        for (old, copy, copies) in
            [(edited, edited, 1), (edited, longer, 1), (longer, edited, 1), (edited, edited, 2)]
        {
            let mut document = published(original);
            let base = base_of(original, &document);
            document.blocks[1].text = Text::plain(old);
            for _ in 0..copies {
                document.blocks.insert(0, published(copy).blocks.remove(0));
            }
            let merged =
                render(&merge(&base, &file(ours).document, &document, Side::Document).document.blocks);
            let counts = ["Dogs", "Birds", "Cats"].map(|word| merged.matches(word).count());
            assert_eq!(counts, [1, 1, usize::from(old != copy)], "{merged}");
        }
    }
}

#[test]
fn the_second_half_of_a_split_is_no_rival_of_their_new_paragraph() {
    let (original, ours) =
        ("Boats sail. Dogs go free today.\n\n## End", "Boats sail.\n\nDogs go free today.\n\n## End");
    let theirs = "Boats sail. Dogs go free today.\n\nCats go free today.\n\n## End";
    assert_merges(
        original,
        ours,
        theirs,
        "Boats sail.\n\nDogs go free today.\n\nCats go free today.\n\n## End",
    );
}

#[test]
fn their_edit_follows_a_moved_sentence_and_not_a_block_that_looks_like_it() {
    let original = "Tea costs five crowns.\n\n## One\n\n## Two";
    let ours =
        "## One\n\n## Two\n\nBeer costs five crowns.\n\nTea costs five crowns. Ask for it at the bar below.";
    let theirs = original.replace("Tea", "Sit down. Tea");
    assert_merges(original, ours, &theirs, &ours.replace("Tea", "Sit down. Tea"));
}

#[test]
fn half_of_a_split_is_no_edit_of_the_deleted_block_above_it() {
    let original = "Tea is free.\n\nBoats sail. Dogs and cats go free today.\n";
    let theirs = original.replace("Tea", "Hot tea");
    let (merged, conflicts) = merge_texts(original, "Boats sail.\n\nDogs and cats go free today.\n", &theirs);
    assert_eq!(conflicts, [None]);
    assert!(merged.contains("Hot tea is free.\n") && merged.matches("\n\n").count() == 2, "{merged}");
}

#[test]
fn a_block_that_other_machines_added_and_began_to_move_stands_once() {
    let (original, ours) = ("## One\n\n## Two\n", "Dogs go free.\n\n## One\n\n## Two\n");
    let (merged, conflicts) = merge_texts(original, ours, &format!("{ours}\nDogs go free.\n"));
    assert_eq!((merged, conflicts.len()), (format!("{original}\nDogs go free.\n"), 1));
}

#[test]
fn a_new_tab_is_no_edit_of_a_paragraph_that_both_have_deleted() {
    assert_merges("Tea is free.\n\n## End", "=== \"Ferry\"\n\n## End", "## End", "**Ferry**\n\n## End");
}
