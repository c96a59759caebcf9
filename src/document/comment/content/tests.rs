use serde_json::json;

use super::*;

fn texts(parts: &[(&str, usize)]) -> Vec<Value> {
    parts.iter().map(|(unit, count)| json!({"type": "text", "text": unit.repeat(*count)})).collect()
}

fn refusal(items: &[Value]) -> Option<BadContent> {
    parse(&json!(items).to_string()).err()
}

#[test]
fn elements_are_sent_in_the_services_form() {
    let content = r#"[{"type":" text ","text":" <at id=1> & ","bold":true},
        {"type":"mention_user","mention_user":"ou_1","text":"Ann"}, {"type":"mention_user","text":"ou_2"},
        {"type":"link","link":"https://a"}, {"type":"link","link":" ","text":"https://b"}]"#;
    assert_eq!(
        json!(parse(content).unwrap()),
        json!([
            {"type": "text", "text": " &lt;at id=1&gt; & "},
            {"type": "mention_user", "mention_user": "ou_1"},
            {"type": "mention_user", "mention_user": "ou_2"},
            {"type": "link", "link": "https://a"},
            {"type": "link", "link": "https://b"},
        ])
    );
}

#[test]
fn bad_content_is_named_by_position() {
    let unknown =
        |position, found: Option<&str>| BadContent::UnknownType { position, found: found.map(Into::into) };
    for (content, fault) in [
        (" ", BadContent::Empty),
        ("[]", BadContent::Empty),
        (r#"{"type":"text","text":"a"}"#, BadContent::NotAnArray),
        (r#"[{"type":"text","text":"a"},{"type":"image"}]"#, unknown(2, Some("image"))),
        (r#"["hello"]"#, unknown(1, None)),
        (r#"[{"type":"text","text":" \n"}]"#, BadContent::NoValue { position: 1, key: "text" }),
        (r#"[{"type":"link","link":7}]"#, BadContent::NoValue { position: 1, key: "link" }),
    ] {
        assert_eq!(parse(content), Err(fault), "{content}");
    }
    for broken in [r#"[{"type":"text","text":"a"}"#, "[{type:text,text:a}]", r#"'[{"type":"text"}]'"#] {
        assert!(matches!(parse(broken), Err(BadContent::NotJson(_))), "{broken}");
    }
}

#[test]
fn what_does_not_look_like_json_is_one_text_element() {
    for text in [
        "Done.",
        "[WIP] later",
        "[1] is wrong",
        "[ ] open",
        "42",
        "null",
        "\"Quoted\"",
        "{name} is unset",
        "a\nb",
    ] {
        assert_eq!(parse(&format!("{text}\n")), Ok(vec![Element::Text { text: text.into() }]));
    }
    assert_eq!(parse("<at>"), Ok(vec![Element::Text { text: "&lt;at&gt;".into() }]));
    assert!(matches!(parse(&"a".repeat(MAX_TEXT + 1)), Err(BadContent::TooLong { .. })));
}

#[test]
fn text_up_to_the_cap_is_sent_whatever_its_bytes() {
    let within: [&[(&str, usize)]; 7] = [
        &[("a", 10_000)],
        &[("文", 10_000)],
        &[("😀", 10_000)],
        &[("<", 10_000)],
        &[("&", 10_000)],
        &[("a", 5000), ("b", 5000)],
        &[("a", 9999), ("b", 1)],
    ];
    for parts in within {
        assert_eq!(refusal(&texts(parts)), None, "{parts:?}");
    }
}

#[test]
fn the_first_element_past_the_cap_is_refused() {
    let over = |position, length, total| Some(BadContent::TooLong { position, length, total });
    assert_eq!(refusal(&texts(&[("a", 10_001)])), over(1, 10_001, 10_001));
    assert_eq!(refusal(&texts(&[("文", 10_001)])), over(1, 10_001, 10_001));
    assert_eq!(refusal(&texts(&[("<", 10_001)])), over(1, 10_001, 10_001));
    assert_eq!(refusal(&texts(&[("a", 10_001), ("b", 1)])), over(1, 10_001, 10_001));
    assert_eq!(refusal(&texts(&[("a", 5000), ("b", 5001)])), over(2, 5001, 10_001));
    assert_eq!(refusal(&texts(&[("a", 4000), ("b", 4000), ("c", 4000)])), over(3, 4000, 12_000));
}

#[test]
fn mentions_and_links_take_a_position_but_none_of_the_cap() {
    let mut items = texts(&[("a", 10_000)]);
    items.extend([
        json!({"type": "mention_user", "text": "ou_1"}),
        json!({"type": "link", "text": "https://a"}),
    ]);
    assert_eq!(refusal(&items), None);
    items.extend(texts(&[("b", 1)]));
    assert_eq!(refusal(&items), Some(BadContent::TooLong { position: 4, length: 1, total: 10_001 }));
}

#[test]
fn the_hint_never_advises_splitting() {
    let fault = BadContent::TooLong { position: 2, length: 5001, total: 10_001 };
    let said = format!("{fault}. {}", fault.hint()).to_lowercase();
    for part in ["#2", "5001", "10001", "10000", "text elements", "shorten", "escaping", "1069302"] {
        assert!(said.contains(part), "{part} is missing from: {said}");
    }
    let on_splitting: Vec<_> = said.split(". ").filter(|sentence| sentence.contains("split")).collect();
    assert!(matches!(on_splitting[..], [only] if only.contains("does not help")), "{on_splitting:?}");
}
