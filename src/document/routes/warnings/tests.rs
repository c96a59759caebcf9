use super::Mode::{Append, Overwrite, ReplaceAll, ReplaceRange};
use super::*;

/// Markdown, mode, whether the blank line warns, whether the emphasis does.
const CASES: [(&str, Mode, bool, bool); 34] = [
    ("a\nb", ReplaceRange, false, false),
    ("a\n\nb", ReplaceRange, true, false),
    ("a\r\n\r\nb", ReplaceAll, true, false),
    ("a\n \t\nb", ReplaceRange, true, false),
    ("\na\n", ReplaceRange, false, false),
    ("***x***\n\nb", ReplaceRange, true, true),
    ("***x***\n\nb", Append, false, true),
    ("a\n\n", ReplaceRange, true, false),
    ("```rust\n***x***\n\nb\n```", ReplaceRange, false, false),
    ("~~~\n_**x**_\n\nb\n~~~", ReplaceRange, false, false),
    ("```\na\n````\n\n***x***", ReplaceRange, true, true),
    ("````\n```\n\n***x***\n````", ReplaceRange, false, false),
    ("```\n~~~\n\n***x***", ReplaceRange, false, false),
    ("```\n``` end\n\nb\n```", ReplaceRange, false, false),
    ("   ```\n***x***\n\nb\n   ```", ReplaceRange, false, false),
    ("    ```\n***x***\n\nb\n    ```", ReplaceRange, true, true),
    ("\t```\na\n\nb\n\t```", ReplaceRange, true, false),
    ("say ***two words*** now", ReplaceRange, false, true),
    ("___x___", ReplaceRange, false, true),
    ("**_xy_**", ReplaceRange, false, true),
    ("__*xy*__", ReplaceRange, false, true),
    ("_**重点**_", ReplaceRange, false, true),
    ("*__xy__*", ReplaceRange, false, true),
    ("**b** and *i* and _j_", ReplaceRange, false, false),
    ("*** x ***", ReplaceRange, false, false),
    ("**_snake_case_**", ReplaceRange, false, false),
    ("see `***x***`", ReplaceRange, false, false),
    ("``a ` ___x___``", ReplaceRange, false, false),
    ("`***x***` and ___y___", ReplaceRange, false, true),
    ("open ` then ***x***", ReplaceRange, false, true),
    (r"\***x*** and \___y___", ReplaceRange, false, false),
    (r"\*\*_x_\*\*", ReplaceRange, false, false),
    (r"\\***x***", ReplaceRange, false, true),
    ("sign: _______", ReplaceRange, false, false),
];

#[test]
fn blank_lines_and_bold_italics_warn_only_outside_code() {
    for (markdown, mode, blank, emphasis) in CASES {
        let found = (blank_line(&Edit::new(mode, markdown, None)).is_some(), bold_italic(markdown).is_some());
        assert_eq!(found, (blank, emphasis), "{markdown:?} in {mode}");
    }
}

#[test]
fn the_blank_line_warning_names_the_mode_and_both_steps_of_the_remedy() {
    let message = Warning::BlankLineStaysLiteral(ReplaceAll).to_string();
    for part in ["replace_all", "literal", "delete_range", "insert_before"] {
        assert!(message.contains(part), "{part} is missing from: {message}");
    }
}

#[test]
fn an_overwrite_counts_whiteboards_and_files_even_in_fences() {
    let document = "<whiteboard token=\"a\"/><whiteboard/>\n<file-view>\n```\n<file>\n```\n<filename>";
    assert_eq!(resources_lost(document), Some(Warning::ResourcesLost { whiteboards: 2, files: 1 }));
    assert_eq!(resources_lost("<file-view> <image token=\"a\"/> <file"), None);

    let message = Warning::ResourcesLost { whiteboards: 2, files: 0 }.to_string();
    assert!(message.contains("holds 2 whiteboard(s), which") && message.contains("docs +fetch"), "{message}");
}

#[test]
fn a_typed_callout_without_a_background_gets_a_colour_suggested() {
    let cases: [(&str, &[&str]); 8] = [
        ("<callout type=\"warning\">", &["yellow"]),
        ("<callout emoji='x' type='danger'></callout><callout type=\"tip\">", &["red", "green"]),
        ("<callout type=\"note\" data-background-color=\"x\">", &["blue"]),
        ("<callout type=\"note\" background-color=\"light-red\">", &[]),
        ("<callout data-type=\"note\"> <callout type=note> <callout type=\"odd\">", &[]),
        ("<callout type=\"note\"\n>", &[]),
        ("```\n<callout type=\"note\">\n```", &[]),
        ("`<callout type=\"note\">`", &[]),
    ];
    for (markdown, colours) in cases {
        let found: Vec<_> = plain_callouts(markdown).iter().map(|callout| callout.colour).collect();
        assert_eq!(found, colours, "{markdown:?}");
    }
}

#[test]
fn only_an_overwrite_that_opens_with_a_first_level_heading_renames() {
    let renames = |mode, markdown| heading_renames(&Edit::new(mode, markdown, None));
    assert_eq!(renames(Overwrite, "\n# Plan\ntext"), Some(Warning::HeadingRenames("Plan".into())));
    assert_eq!(renames(Overwrite, "## Plan\n# Later"), None);
    assert_eq!(renames(Append, "# Plan"), None);
}

#[test]
fn the_remedy_for_a_blank_line_writes_before_it_deletes() {
    let message = Warning::BlankLineStaysLiteral(ReplaceRange).to_string();
    assert!(message.find("insert_before") < message.find("delete_range"), "{message}");
}

#[test]
fn a_section_may_have_blank_lines_but_should_keep_a_heading() {
    let section = |markdown| Edit::new(ReplaceRange, markdown, Some(Selection::Title("## Plan".into())));
    assert_eq!(blank_line(&section("## Plan\n\na\n\nb")), None);
    assert_eq!(heading_dropped(&section("## New plan\n\na")), None);
    assert_eq!(heading_dropped(&Edit { keep_heading: true, ..section("a") }), None);
    for markdown in ["a", "### Part\n\na", "```\n## Plan\n```"] {
        let message = heading_dropped(&section(markdown)).unwrap().to_string();
        assert!(message.contains("\"## Plan\"") && message.contains("--keep-heading"), "{message}");
    }
}

#[test]
fn marks_in_xml_are_shown_with_their_escape() {
    let message = marks_in_xml("<b>call</b> __init__ first").unwrap().to_string();
    assert!(message.ends_with(r"write \_\_init\_\_"), "{message}");
    assert_eq!(marks_in_xml("cost $x$"), Some(Warning::MarksInXml("$x$".into())));
    assert_eq!(marks_in_xml(r"snake_case_name, 2 * 3, \_\_init\_\_"), None);
}
