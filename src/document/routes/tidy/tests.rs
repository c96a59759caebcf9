use super::tidy;

#[track_caller]
fn assert_tidied(cases: &[(&str, &str)]) {
    for (exported, expected) in cases {
        assert_eq!(tidy(exported), format!("{expected}\n"), "from {exported:?}");
    }
}

#[track_caller]
fn assert_kept(cases: &[&str]) {
    assert_tidied(&cases.iter().map(|&text| (text, text)).collect::<Vec<_>>());
}

#[test]
fn padding_inside_emphasis_goes() {
    assert_tidied(&[
        ("a ** bold ** and *it * b", "a **bold** and *it* b"),
        ("a * two words * b", "a *two words* b"),
        ("** x **", "**x**"),
        ("* item * it*", "* item *it*"),
        ("** `a * b` **", "**`a * b`**"),
    ]);
    assert_kept(&[
        "2 * x * 3",
        "`** code **`",
        "**a** and **b**",
        r"a \* bc \* d",
        "a ** ** b",
        "*** ab ***",
    ]);
}

#[test]
fn a_wholly_bold_heading_is_unwrapped() {
    assert_tidied(&[("## **Plan**", "## Plan"), ("# ** Plan **", "# Plan")]);
    assert_kept(&["## **A** and **B**", "## **Plan** B", "**Plan**"]);
}

#[test]
fn nested_list_items_are_indented_by_tabs() {
    assert_tidied(&[("- a\n  - b\n    1. c", "- a\n\t- b\n\t\t1. c")]);
    assert_kept(&["- a\n   - odd", "text\n\n  - first", "- a\n\n  - apart", "1. a\n   more\n2. b"]);
}

#[test]
fn blocks_that_touch_are_parted() {
    assert_tidied(&[
        ("one\ntwo\n# three", "one\n\ntwo\n\n# three"),
        ("text\n---\nmore", "text\n\n---\n\nmore"),
        ("text\n- a\n- b\nmore", "text\n\n- a\n- b\n\nmore"),
        ("text\n> a\n> b\n>\n> c\nmore", "text\n> a\n>\n> b\n>\n> c\n\nmore"),
        ("text\n```\na\n```\nmore", "text\n```\na\n```\n\nmore"),
        ("<callout>\na\nb\n</callout>", "<callout>\n\na\n\nb\n</callout>"),
        (
            "<lark-table>\n<lark-tr>\n<lark-td>\na\nb\n</lark-td>\n</lark-tr>\n</lark-table>",
            "<lark-table>\n<lark-tr>\n<lark-td>\na\n\nb\n</lark-td>\n</lark-tr>\n</lark-table>",
        ),
    ]);
}

#[test]
fn a_callouts_named_emoji_becomes_the_character() {
    assert_tidied(&[
        ("<callout emoji=\"warning\" x=\"tip\">", "<callout emoji=\"⚠️\" x=\"tip\">"),
        ("<callout emoji='memo'><callout emoji='error'>", "<callout emoji='📝'><callout emoji='❌'>"),
    ]);
    assert_kept(&["<callout emoji=\"rocket\">", "<callout data-emoji=\"tip\">", "<p emoji=\"tip\">"]);
}

#[test]
fn blank_lines_shrink_to_one_and_the_text_ends_in_one_line_feed() {
    assert_tidied(&[("a\n\n \n\nb\n\n\n", "a\n\nb")]);
    assert_eq!(tidy(""), "");
}

#[test]
fn both_kinds_of_fence_are_left_alone() {
    assert_kept(&["```\n** a **\nb\n\n\n---\n```", "~~~\n> a\n> b\n- a\n  - b\n~~~"]);
    assert_eq!(tidy("```\nnever closed\n\n\n"), "```\nnever closed\n\n\n");
}

#[test]
fn stars_that_are_not_emphasis_are_left_alone() {
    assert_kept(&["*.txt and *.md", "**/a and **/b", "int *a, *b", "2 * 30 and 4 * 50"]);
    assert_tidied(&[("**Note: **text and *this *.", "**Note:**text and *this*.")]);
}

#[test]
fn code_in_a_list_or_quote_or_set_in_is_left_alone() {
    assert_kept(&[
        "> ```\n> ** a **\n> b\n> ```",
        "1. a\n\n    ```\n    ** a **\n\n\n    ---\n    ```",
        "text\n\n    ** a **\n    - b",
    ]);
}
