use super::*;

type Lines = &'static [(usize, usize)];

fn lines_matched(document: &str, selection: &Selection) -> Vec<(usize, usize)> {
    let line = |offset: usize| document[..offset].matches('\n').count() + 1;
    selection.find(document).into_iter().map(|range| (line(range.start), line(range.end))).collect()
}

#[test]
fn text_is_matched_exactly_or_from_start_to_the_nearest_end() {
    let cases: [(&str, &str, Lines); 17] = [
        ("a\n\nfoo\n\nfoo foo", "foo", &[(3, 3), (5, 5), (5, 5)]),
        ("A x\n\ny B\n\nB", "A...B", &[(1, 3)]),
        ("A x\n\ny B\n\nB", " A ... B ", &[(1, 3)]),
        ("A x\n\ny B\n\nB", "A...", &[]),
        ("A x\n\ny B\n\nB", "...B", &[]),
        ("B then A", "A...B", &[]),
        ("B then A", "B...A", &[(1, 1)]),
        ("B then A", "A...A", &[]),
        ("A\n\nA\n\nB", "A...B", &[(1, 5), (3, 5)]),
        ("wait...go\n\nwait and go", r"wait\.\.\.go", &[(1, 1)]),
        ("wait...go\n\nwait and go", "wait...go", &[(1, 1), (3, 3)]),
        ("- one\n- two", "one\n- two", &[(1, 2)]),
        ("one\n\ntwo", "one\ntwo", &[(1, 3)]),
        ("one\ntwo", "one\n\n\ntwo", &[(1, 2)]),
        ("Foo\n```\nfoo\n```", "foo", &[(3, 3)]),
        ("aaa", "aa", &[(1, 1)]),
        ("xaaa", "xa...aa", &[(1, 1)]),
    ];
    for (document, text, lines) in cases {
        assert_eq!(lines_matched(document, &Selection::Text(text.into())), lines, "{text:?} in {document:?}");
    }
}

#[test]
fn a_title_matches_its_section_and_fenced_headings_do_not_count() {
    let nested = "## A\n\n### B\n\nx\n\n## C";
    let fenced = "## A\n~~~\n## B\n~~~\n\nx\n\n# C";
    let cases: [(&str, &str, Lines); 7] = [
        (nested, "## A", &[(1, 6)]),
        (nested, "# A", &[]),
        (nested, "##A", &[]),
        (nested, "## C", &[(7, 7)]),
        (fenced, "## A", &[(1, 7)]),
        (fenced, "## B", &[]),
        ("# A\n #\tA \nx\n", "# A", &[(1, 1), (2, 4)]),
    ];
    for (document, title, lines) in cases {
        assert_eq!(
            lines_matched(document, &Selection::Title(title.into())),
            lines,
            "{title} in {document:?}"
        );
    }
}

#[test]
fn a_literal_gives_dots_no_meaning() {
    assert_eq!(lines_matched("a and b\na...b", &Selection::Literal("a...b".into())), [(2, 2)]);
}

#[test]
fn overlaps_are_judged_against_the_last_range_kept() {
    let mut ranges = vec![0..5, 2..9, 5..9, 8..9];
    drop_overlaps(&mut ranges);
    assert_eq!(ranges, [0..5, 5..9]);
}
