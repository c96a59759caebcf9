use serde_json::{Value, json};

use super::json::BadTree;
use super::*;

fn root(children: &[&str]) -> Value {
    json!({"block_id": "doc", "block_type": 1, "children": children,
           "page": {"elements": [{"text_run": {"content": "Plan"}}]}})
}

fn paragraph(elements: Value) -> Block {
    Block::from_json(json!({"block_id": "p", "block_type": 2, "text": {"elements": elements}}))
}

#[test]
fn a_listing_becomes_a_tree_and_keeps_what_it_does_not_know() {
    let items = vec![
        root(&["grid"]),
        json!({"block_id": "t", "block_type": 17, "divider": {}, "comment_ids": ["c1"],
               "todo": {"style": {"done": true, "align": 2}, "elements": [{"text_run": {"content": "x"}}]}}),
        json!({"block_id": "grid", "block_type": 24, "children": ["t"], "grid": {"column_size": 1}}),
    ];
    let document = Document::from_values(items).unwrap();
    assert_eq!((document.id.as_deref(), document.title.to_string().as_str()), (Some("doc"), "Plan"));
    let kinds: Vec<_> = document.walk().map(|block| block.kind.clone()).collect();
    assert_eq!(kinds, [BlockKind::Other { number: 24 }, BlockKind::Task { done: true }]);
    let task = document.find("t").unwrap();
    assert_eq!(task.comment_ids().collect::<Vec<_>>(), ["c1"]);
    assert_eq!(task.to_json()["todo"]["style"], json!({"done": true, "align": 2}));
}

#[test]
fn a_listing_that_is_no_tree_is_refused() {
    let item = |id: usize, child: usize| json!({"block_id": id.to_string(), "block_type": 12, "children": [child.to_string()]});
    let chain = [root(&["0"])].into_iter().chain((0..100).map(|id| item(id, id + 1))).collect();
    for (items, fault) in [
        (vec![], BadTree::NoRoot),
        (vec![item(0, 1)], BadTree::NoRoot),
        (vec![root(&["0"])], BadTree::MissingChild("0".into())),
        (vec![root(&["0"]), item(0, 0)], BadTree::MissingChild("0".into())),
        (chain, BadTree::TooDeep),
    ] {
        assert_eq!(Document::from_values(items), Err(fault));
    }
}

#[test]
fn elements_are_written_back_as_they_were_read() {
    let elements = json!([
        {"text_run": {"content": "see", "text_element_style":
            {"bold": true, "text_color": 2, "comment_ids": ["c1"], "link": {"url": "https%3A%2F%2Fa.example%2F%2520"}}}},
        {"equation": {"content": "x^2"}},
        {"mention_user": {"user_id": "ou_1"}},
        {"reminder": {"expire_time": "1800000000000", "text_element_style": {"italic": true}}},
    ]);
    let block = paragraph(elements.clone());
    assert_eq!(block.text.to_string(), "seex^2@ou_1(reminder 2027-01-15T08:00:00Z)");
    assert_eq!(block.text.runs[0].style.link.as_deref(), Some("https://a.example/%20"));
    assert_eq!(block.text.to_json(), elements);
}

#[test]
fn a_url_that_is_not_encoded_whole_is_not_decoded() {
    let url = "https://a.example/?q=a%26b";
    let block =
        paragraph(json!([{"text_run": {"content": "a", "text_element_style": {"link": {"url": url}}}}]));
    assert_eq!(block.text.runs[0].style.link.as_deref(), Some(url));
    assert_eq!(["100%.png", "a%20%E6%96%87", "%FF"].map(percent_decode), ["100%.png", "a 文", "%FF"]);
}

#[test]
fn languages_have_the_numbers_of_the_service() {
    for (info, number) in
        [("", 1), ("mermaid", 1), ("Bash", 7), ("go", 22), ("rust,no_run", 53), ("sh", 60), ("toml", 75)]
    {
        assert_eq!(language::number(info), number, "{info}");
    }
    assert!((1..=75).all(|number| language::number(language::name(number)) == number));
    assert_eq!(language::name(200), "");
}

#[test]
fn a_callout_is_known_by_its_colour_whatever_became_of_its_emoji() {
    let callout = json!({"block_type": 19, "callout": {"background_color": 3, "emoji_id": "bulb"}});
    assert_eq!(Block::from_json(callout).kind, BlockKind::Callout(Alert::Warning));
}

#[test]
fn columns_share_the_page_unless_their_words_do_not_fit_it() {
    let widths = |row: &[&str]| {
        let cell = |words: &&str| {
            Block::holding(BlockKind::Cell, vec![Block::new(BlockKind::Paragraph, Text::plain(words))])
        };
        widths::by_content(&row.iter().map(cell).collect::<Vec<_>>(), row.len())
    };
    let sentence = "a few words ".repeat(20);
    assert_eq!(widths(&["ab", "cd"]), [365, 365]);
    assert_eq!(widths(&["7", &sentence]), [50, 680]);
    assert_eq!(widths(&["渡轮渡轮", "ferryman"]), [365, 365]);
    assert_eq!(widths(&["harbourmaster"; 8]), [124; 8]);
}
