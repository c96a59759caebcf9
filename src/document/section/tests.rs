use super::*;
use crate::document::testing::*;
use crate::document::{losses, render};
use Mode::*;

const PLAN: &str = "## Plan\n\nThe **report is** due Friday.\n\n### Steps\n\n1. pack\n   - socks\n2. leave\n\n## Risks\n\nNone yet.\n";
const TABLE: &str = "before\n\n| Name | Age |\n| --- | --- |\n| Ann | 1 |\n\nafter\n";

fn edit(mode: Mode, selection: &str, markdown: &str) -> Edit {
    let kind = if selection.starts_with("## ") { Selection::Title } else { Selection::Text };
    Edit::new(mode, markdown, (!selection.is_empty()).then(|| kind(selection.to_owned())))
}

fn apply(document: &Document, edit: &Edit) -> Result<Document, BadSelection> {
    let content = file(&format!("# Page\n\n{}", edit.markdown)).document.blocks;
    let target = Rendered::of(document).apply(edit, content)?;
    store(document, &target);
    Ok(target)
}

#[test]
fn each_mode_changes_just_what_it_selects() {
    // The edit; the text that it amounts to replacing; how many blocks it adds, changes and removes.
    let cases = [
        (Append, "", "- x", ("yet.\n", "yet.\n\n- x\n"), [1, 0, 0]),
        (Overwrite, "", &PLAN.replace("yet", "now"), ("yet", "now"), [0, 1, 0]),
        (ReplaceRange, "Friday", "*Monday*", ("Friday", "*Monday*"), [0, 1, 0]),
        (ReplaceRange, "report", "memo", ("report", "memo"), [0, 1, 0]),
        (ReplaceRange, "**report is**", "memo is", ("**report is**", "memo is"), [0, 1, 0]),
        (ReplaceRange, "is due", "was late", (" is** due", "** was late"), [0, 1, 0]),
        (ReplaceRange, "is** due", "was** late", ("is** due", "was** late"), [0, 1, 0]),
        (ReplaceRange, "due Friday", "# 1", ("due Friday", "# 1"), [0, 1, 0]),
        (ReplaceRange, "due", "late.\n\nNext:", ("due", "late.\n\nNext:"), [1, 1, 0]),
        (ReplaceRange, "None yet.", "- a\n- b", ("None yet.", "- a\n- b"), [2, 0, 1]),
        (ReplaceRange, "2. leave", "2. go", ("leave", "go"), [0, 1, 0]),
        (ReplaceRange, "### Steps", "#### Steps", ("### Steps", "#### Steps"), [1, 0, 1]),
        (
            ReplaceRange,
            "Friday...None",
            "soon.",
            (&PLAN[PLAN.find("Friday").unwrap()..PLAN.find("yet").unwrap()], "soon.\n\n"),
            [0, 2, 5],
        ),
        (ReplaceRange, "## Risks", "## Risks\n\nNone yet.\n\nOne.", ("yet.\n", "yet.\n\nOne.\n"), [1, 0, 0]),
        (ReplaceRange, "## Risks", "## Risks\n\nNone yet.", ("", ""), [0, 0, 0]),
        (ReplaceAll, "ck", "CK", ("ck", "CK"), [0, 2, 0]),
        (InsertBefore, "socks", "- hats", ("- socks", "- hats\n   - socks"), [1, 0, 0]),
        (InsertAfter, "pack", "1. lock", ("2. leave", "2. lock\n3. leave"), [1, 0, 0]),
        (InsertAfter, "## Plan", "x", ("## Risks", "x\n\n## Risks"), [1, 0, 0]),
        (DeleteRange, " due Friday", "", (" due Friday", ""), [0, 1, 0]),
        (DeleteRange, "socks", "", ("   - socks\n", ""), [0, 0, 1]),
        (DeleteRange, "pack...socks", "", ("1. pack\n   - socks\n2.", "1."), [0, 0, 2]),
        (DeleteRange, "## Plan", "", (&PLAN[..PLAN.find("## Risks").unwrap()], ""), [0, 0, 6]),
    ];
    let document = published(PLAN);
    for (mode, selection, markdown, (old, new), expected) in cases {
        let target = apply(&document, &edit(mode, selection, markdown)).unwrap();
        let found = (render(&target.blocks), counts(&document, &target));
        assert_eq!(found, (PLAN.replace(old, new), expected), "{mode} {selection:?}");
    }
}

#[test]
fn matches_in_marks_code_and_cells_are_replaced_in_place() {
    for (markdown, old, new) in [
        ("- [ ] a\n  - b\n- [ ] c\n", "[ ]", "[x]"),
        (
            "[a](https://old.example/a) and <https://old.example/a>\n",
            "https://old.example/a",
            "https://new.example/b",
        ),
        ("`a_b` and $a^2+1$\n", "a", "x*y*"),
        ("> ```go\n> a := 1\n>\n> b := a\n> ```\n", "a", "*p"),
        ("```go\na\n```\n", "```go", "```rust"),
        (TABLE, "Ann", "**Amy**"),
    ] {
        let document = published(markdown);
        let selection = if markdown.starts_with('`') && old == "a" { "a^" } else { old };
        let target = apply(&document, &edit(ReplaceAll, selection, new)).unwrap();
        assert_eq!(render(&target.blocks), markdown.replace(selection, new));
        assert!(matches!(counts(&document, &target), [0, 1 | 2, 0]), "{markdown:?}");
    }
}

#[test]
fn marks_that_we_wrote_are_not_text_to_match() {
    let mut document = published("1. a<br>br 1 Lark");
    document.blocks.push(whiteboard());
    let count = |text| Rendered::of(&document).find(&edit(ReplaceAll, text, "x")).len();
    assert_eq!(["br", "1", "Lark", "[Lark whiteboard board]"].map(count), [1; 4]);
}

#[test]
fn nothing_matches_inside_an_id_an_address_or_a_marker() {
    let markdown = "## Go\n\n11. [a](https://go.example/11) <https://go.example/b> **b**\n\n- [x] c\n\n```go\nd\n```\n\n\
                    > [!NOTE]\n> e\n\n| f | g |\n| --- | --- |\n\n![h](h.png)\n";
    let mut document = published(markdown);
    document.blocks.push(whiteboard());
    let item =
        Block { id: Some("item".to_owned()), ..Block::new(BlockKind::Numbered(None), Text::plain("i")) };
    document.blocks[5].children[1].children.push(item);
    for text in [
        "#",
        "# Go",
        "1",
        "11.",
        "go",
        "go.example",
        "*b",
        "**",
        "x",
        "NOTE",
        "|",
        "--",
        "lark-media",
        "board",
    ] {
        assert_eq!(Rendered::of(&document).find(&edit(ReplaceAll, text, "y")).len(), 0, "{text}");
    }
}

#[test]
fn a_caption_is_edited_as_a_caption() {
    let mut document = published("![Sales in 2025 and 2025 a\\*b](a.png)\n");
    document.blocks[0].kind.media_mut().unwrap().path = None;
    let line = render(&document.blocks);
    for (mode, old, new) in [
        (ReplaceAll, "2025", "2026"),
        (ReplaceRange, "a\\*b", "c"),
        (ReplaceRange, "![Sales", "![Costs"),
        (DeleteRange, "Sales in ", ""),
    ] {
        let target = apply(&document, &edit(mode, old, new)).unwrap();
        assert_eq!((render(&target.blocks), counts(&document, &target)), (line.replace(old, new), [0, 1, 0]));
    }
    assert_eq!(apply(&document, &edit(DeleteRange, line.trim(), "")).unwrap().blocks, []);
    assert_eq!(
        apply(&document, &edit(ReplaceRange, "Sales", "![b](b.png)")).unwrap_err().fault,
        Fault::DoesNotFit("caption")
    );
}

#[test]
fn what_was_printed_is_replaced_as_printed() {
    let quoted = "> | a | b |\n> | --- | --- |\n> | c | d |\n";
    for (markdown, old, new) in [
        (TABLE, "| Ann | 1 |", "| Ann | 2 |"),
        (TABLE, "| Ann | 1 |\n", "| Bob | 2 |\n| Cy | a\\|b |\n"),
        (TABLE, "Ann | 1", "Bob | 2"),
        (TABLE, "| 1 |", "| 2 |"),
        (TABLE, "| Name | Age |", "| Who | Age |"),
        (TABLE, "| Name | Age |\n| --- | --- |", "| Who | Age |\n| --- | --- |"),
        (TABLE, "| --- | --- |\n| Ann | 1 |", "| --- | --- |\n| Ann | 2 |"),
        (TABLE, "| Name | Age |\n| --- | --- |\n| Ann | 1 |", "| Name |\n| --- |\n| Ann |"),
        (quoted, "> | c | d |", "> | c | e |"),
        ("> one\n>\n> two\n>\n> three\n", "> one", "> 1"),
        ("> one\n>\n> two\n>\n> three\n", "> two", "> 2"),
        ("> [!NOTE]\n> one\n", "> [!NOTE]", "> [!TIP]"),
        ("> ```go\n> a\n> b\n> ```\n", "> b", "> c"),
        ("- a\n  - b\n    - c\n    - d\n", "    - c", "    - e"),
        ("- a\n  - b\n  - c\n", "- a\n  - b", "- e\n  - f"),
        (
            "<details>\n<summary>a</summary>\n\nb\n\n</details>\n",
            "<summary>a</summary>",
            "<summary>c</summary>",
        ),
        ("Loading... or Loading\n", "Loading...", "Done"),
    ] {
        let target = apply(&published(markdown), &edit(ReplaceRange, old, new));
        assert_eq!(
            target.map(|target| render(&target.blocks)).ok(),
            Some(markdown.replace(old, new)),
            "{old:?}"
        );
    }
}

#[test]
fn rows_and_lines_are_added_and_deleted_where_they_were_printed() {
    let quote = "> one\n>\n> two\n";
    for (markdown, mode, selection, typed, (old, new)) in [
        (TABLE, InsertAfter, "| --- | --- |", "| x | y |", ("| Ann", "| x | y |\n| Ann")),
        (TABLE, InsertBefore, "Ann", "| x | y |", ("| Ann", "| x | y |\n| Ann")),
        (TABLE, InsertAfter, "| Ann | 1 |", "Text", ("after", "Text\n\nafter")),
        (TABLE, InsertAfter, "Ann", "Text", ("Ann", "Ann<br>Text")),
        (TABLE, DeleteRange, "Ann...1", "", ("| Ann | 1 |\n", "")),
        (TABLE, DeleteRange, "| Name...1 |", "", ("| Name | Age |\n| --- | --- |\n| Ann | 1 |\n\n", "")),
        (quote, InsertAfter, "> one", "> new", ("> two", "> new\n>\n> two")),
        (quote, DeleteRange, "> one", "", ("> one\n>\n", "")),
    ] {
        let target = apply(&published(markdown), &edit(mode, selection, typed)).unwrap();
        assert_eq!(render(&target.blocks), markdown.replace(old, new), "{mode} {selection:?}");
    }
}

#[test]
fn every_printed_line_of_any_document_can_be_selected() {
    for mut rng in random::seeds(300) {
        let document = with_ids(&random::document(&mut rng));
        let rendered = Rendered::of(&document);
        for line in rendered.markdown.lines().filter(|line| line.contains(char::is_alphanumeric)) {
            let edit = Edit::new(ReplaceRange, line, Some(Selection::Text(line.to_owned())));
            assert_ne!(rendered.find(&edit).len(), 0, "{line:?} in {:?}", rendered.markdown);
        }
    }
}

#[test]
fn a_replaced_phrase_keeps_its_comment_and_a_deleted_section_loses_it() {
    let mut document = published(PLAN);
    comment(&mut document, "due Friday");
    assert_eq!(
        commented_words(&apply(&document, &edit(ReplaceRange, "Friday", "Monday")).unwrap()),
        "due Monday"
    );
    assert_eq!(losses(&document, &apply(&document, &edit(DeleteRange, "## Plan", "")).unwrap()).len(), 1);
}

#[test]
fn keeping_the_heading_replaces_only_the_body() {
    let document = published(PLAN);
    for (mode, markdown, body) in
        [(ReplaceRange, "- a", "\n- a\n"), (ReplaceRange, "## Risks\n- a", "\n- a\n"), (DeleteRange, "", "")]
    {
        let target =
            apply(&document, &Edit { keep_heading: true, ..edit(mode, "## Risks", markdown) }).unwrap();
        assert_eq!(render(&target.blocks), PLAN.replace("\nNone yet.\n", body));
    }
}

#[test]
fn a_bad_selection_says_why_and_shows_the_nearest_lines() {
    let cases: [(&str, &str, &str, Fault, &[usize]); 9] = [
        (PLAN, "Due on friday", "x", Fault::NoMatch, &[3]),
        (PLAN, "## Risk", "x", Fault::NoMatch, &[11, 1, 5]),
        (PLAN, "ck", "x", Fault::Several(2), &[7, 8]),
        (PLAN, "socks...leave", "x", Fault::CrossesEdge("nested list"), &[8]),
        (TABLE, "before...Ann", "x", Fault::CrossesEdge("table"), &[1]),
        (TABLE, "Ann...after", "x", Fault::CrossesEdge("table"), &[5]),
        (TABLE, "Ann...1", "x", Fault::CrossesEdge("table cell"), &[5]),
        (TABLE, "Ann", TABLE, Fault::DoesNotFit("table cell"), &[5]),
        ("> [!TIP]\n> a b", "a b", "```\nc\n```", Fault::DoesNotFit("callout"), &[2]),
    ];
    for (markdown, selection, new, fault, lines) in cases {
        let refusal = apply(&published(markdown), &edit(ReplaceRange, selection, new)).unwrap_err();
        let found: Vec<_> = refusal.candidates.iter().map(|candidate| candidate.start_line).collect();
        assert_eq!((refusal.fault, &found[..]), (fault, lines), "{selection:?}");
    }
    let around = apply(&published(TABLE), &edit(ReplaceRange, "before...after", "x")).unwrap();
    assert_eq!(render(&around.blocks), "x\n");
}

#[test]
fn a_section_is_read_and_a_comment_anchored_by_the_same_matcher() {
    let document = published(PLAN);
    let rendered = Rendered::of(&document);
    assert_eq!(rendered.section("### Steps").unwrap(), "### Steps\n\n1. pack\n   - socks\n2. leave\n");
    let socks = document.blocks[3].children[0].id.clone().unwrap();
    assert_eq!(rendered.anchors("socks...None").unwrap(), [socks]);
    assert_eq!(rendered.anchors("report is due").unwrap(), [document.blocks[1].id.clone().unwrap()]);
    assert_eq!(rendered.anchors("absent").unwrap_err().fault, Fault::NoMatch);
}

#[test]
fn any_edit_of_any_document_is_refused_or_can_be_written() {
    for mut rng in random::seeds(1000) {
        let document = with_ids(&random::document(&mut rng));
        let markdown = render(&document.blocks);
        let start = markdown.floor_char_boundary(rng.usize(..=markdown.len()));
        let length = if rng.bool() { 3 } else { 40 };
        let selection = &markdown[start..markdown.floor_char_boundary(start + rng.usize(1..=length))];
        let edit = edit(Mode::ALL[rng.usize(2..7)], selection, &random::markdown(&mut rng, 4));
        if !selection.is_empty()
            && let Ok(target) = apply(&document, &edit)
            && matches!(edit.mode, InsertBefore | InsertAfter)
        {
            assert_eq!(losses(&document, &target), [], "{markdown:?} {edit:?}");
        }
    }
}
