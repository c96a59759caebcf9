use serde_json::json;

use super::*;
use crate::document::testing::*;
use crate::document::{Block, BlockKind, Document, Element, Text, render};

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
    let merged = format!("Ada leaves at noon\n\n{theirs}");
    assert_eq!(merge_texts("Bea leaves at noon\n", ours, theirs), (merged, vec![Some(3)]));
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
