//! What site generators add to Markdown, on its way to a document and back.

use std::fs;
use std::path::Path;

use serde_json::{Value, json};

use super::*;

const DIAGRAM: &str = "~~~ mermaid\ngraph TD\nPier-->Boat\n~~~\n";
const BOATS: &str = "| No | What it is for |\n|--|--|\n| 7 | The early crossing, when the tide is high enough for the old pier. |\n";

/// The payload of each block of this type that was sent.
fn sent(world: &World, key: &str) -> Vec<Value> {
    let bodies = world.drive.writes().into_iter().map(|call| call.body);
    let blocks = bodies.flat_map(|body| body["descendants"].as_array().cloned().unwrap_or_default());
    blocks.map(|block| block[key].clone()).filter(Value::is_object).collect()
}

#[test]
fn every_construct_is_published_and_comes_to_rest() {
    let samples = Path::new(env!("CARGO_MANIFEST_DIR")).join("testdata/markdown/dialect");
    let world = World::new();
    for path in fs::read_dir(samples).unwrap().map(|entry| entry.unwrap().path()) {
        if path.extension().unwrap() == "md" {
            world.local.write(path.file_name().unwrap().to_str().unwrap(), fs::read(&path).unwrap());
        }
    }
    push(&world, &[]).assert_ok();
    assert_eq!(blocks_in(&world, "data_image", "image"), 1);
    assert_at_rest(&world);
}

fn blocks_in(world: &World, title: &str, kind: &str) -> usize {
    world.drive.all_blocks(title).iter().filter(|block| block.kind == kind).count()
}

#[test]
fn a_word_that_is_edited_in_any_construct_changes_that_word_of_the_file() {
    let world = published(
        "!!! note \"Alpha title\"\n\n    A wrapped\n    bravo line.[^n]\n\n=== \"Charlie tab\"\n\n    ```sh title=\"delta.sh\"\n    echo foxtrot\n    ```\n\n\
         :::tip[Golf title]\nHotel <kbd>key</kbd> :material-check: at https://a.example/__x__ %%private%%\n:::\n\n\
         <details>\n<summary>India summary</summary>\n\nJuliet words\n\n</details>\n\n## Kilo heading {#id}\n\n\
         <table><tr><td>Lima cell</td></tr></table>\n\nMike term\n:   November [[plan|oscar]]\n\n\
         <Tabs>\n  <TabItem label=\"Papa tab\">\n    Quebec words\n  </TabItem>\n</Tabs>\n\n[^n]: Romeo note\n\nSierra end\n",
    );
    let words = "Alpha bravo Charlie delta foxtrot Golf Hotel India Juliet Kilo Lima Mike November oscar Papa Quebec Romeo Sierra";
    for word in words.split(' ') {
        let expected = world.local.read(FILE).replace(word, "Zulu");
        world.drive.replace_text(PLAN, word, "Zulu");
        sync(&world, &[]).assert_ok();
        assert_eq!(world.local.read(FILE), expected, "{word}");
    }
    assert_at_rest(&world);
}

#[test]
fn details_are_folded_and_stay_details_when_a_reader_finds_them_open() {
    let details = "<details>\n<summary>Times</summary>\n\nNoon\n\n</details>\n";
    assert_eq!(published(details).drive.outline(PLAN), "text (folded): **Times**\n  text: Noon");

    let world = drafted(details);
    world.drive.switch("new_blocks_are_unfolded");
    push(&world, &[]).assert_ok();
    world.drive.replace_text(PLAN, "Noon", "Dusk");
    sync(&world, &[]).assert_ok();
    assert_eq!(world.local.read(FILE), format!("# Plan\n\n{}", details.replace("Noon", "Dusk")));
}

#[test]
fn a_diagram_travels_both_ways() {
    let world = published(DIAGRAM);
    assert_eq!(blocks_in(&world, PLAN, "add_ons"), 1);

    edit_file(&world, "graph TD", "graph LR");
    push(&world, &[]).assert_ok();
    assert_eq!(texts(&world), ["graph LR\nPier-->Boat"]);

    let expected = world.local.read(FILE).replace("Boat", "Ferry");
    world.drive.replace_text(PLAN, "Boat", "Ferry");
    sync(&world, &[]).assert_ok();
    assert_eq!(world.local.read(FILE), expected);
    assert_at_rest(&world);
}

#[test]
fn many_diagrams_are_sent_twenty_at_a_time() {
    let world = drafted(&format!("{DIAGRAM}\n").repeat(21));
    push(&world, &[]).assert_ok();
    assert_eq!((blocks_in(&world, PLAN, "add_ons"), sent(&world, "add_ons").len()), (21, 21));
}

#[test]
fn a_diagram_is_code_if_the_service_refuses_it_or_none_is_wanted() {
    for (switch, flags, widgets, warnings) in [
        ("trees_refuse_widgets", &[][..], 1, 0),
        ("widgets_refused", &[], 0, 1),
        ("widgets_refused", &["--no-diagrams"], 0, 0),
    ] {
        let world = drafted(&format!("Before\n\n{DIAGRAM}\nAfter\n"));
        world.drive.switch(switch);
        let run = push(&world, flags);
        assert_eq!(
            (blocks_in(&world, PLAN, "add_ons"), run.assert_ok().warnings().len()),
            (widgets, warnings),
            "{run}"
        );

        edit_file(&world, "graph TD", "graph LR");
        push(&world, flags).assert_ok();
        assert_eq!(texts(&world), ["Before", "graph LR\nPier-->Boat", "After"]);

        let expected = world.local.read(FILE).replace("Boat", "Ferry");
        world.drive.replace_text(PLAN, "Boat", "Ferry");
        sync(&world, flags).assert_ok();
        assert_eq!(world.local.read(FILE), expected, "{switch} {flags:?}");
        assert_eq!(texts(&world), ["Before", "graph LR\nPier-->Ferry", "After"]);
    }
}

#[test]
fn columns_are_as_wide_as_their_content() {
    let world = drafted(BOATS);
    push(&world, &[]).assert_ok();
    assert_eq!(sent(&world, "table")[0]["property"]["column_width"], json!([61, 668]));
}

#[test]
fn widths_that_someone_has_set_are_kept_when_their_table_is_made_again() {
    let world = World::new();
    let text = |words: &str| json!({"block_id": words, "block_type": 2, "text": {"elements": [{"text_run": {"content": words}}]}});
    let cell = |id: &str, words: &str| json!({"block_id": id, "block_type": 32, "table_cell": {}, "children": [words]});
    let property = json!({"row_size": 1, "column_size": 2, "column_width": [300, 90]});
    let table =
        json!({"block_id": "t", "block_type": 31, "table": {"property": property}, "children": ["x", "y"]});
    let blocks = json!([
        table,
        cell("x", "a"),
        text("a"),
        cell("y", "b"),
        text("b"),
        text("One"),
        text("Two"),
        text("Three")
    ]);
    world.drive.document_of_blocks(PLAN, blocks);
    pull(&world, &[]).assert_ok();

    world.local.write("Plan.md", "# Plan\n\nOne\n\nTwo\n\nThree\n\n| a | b |\n| --- | --- |\n");
    push(&world, &[]).assert_ok();

    assert_eq!(sent(&world, "table")[0]["property"]["column_width"], json!([300, 90]));
}

#[test]
fn a_frame_and_an_issue_say_what_they_hold_and_survive_an_edit_beside_them() {
    let world = World::new();
    let frame = json!({"component": {"iframe_type": 99, "url": "https%3A%2F%2Fmaps.example%2F%3Fq%3Da*b"}});
    let blocks = json!([{"block_type": 26, "iframe": frame}, {"block_type": 41, "jira_issue": {"id": "1", "key": "FERRY-7"}}]);
    world.drive.document_of_blocks(PLAN, blocks);
    pull(&world, &[]).assert_ok();
    let file = world.local.read("Plan.md");
    assert!(file.contains(" https://maps.example/?q=a%2Ab]") && file.contains(" FERRY-7]"), "{file}");

    world.local.write("Plan.md", file + "\nMore\n");
    push(&world, &[]).assert_ok();
    assert_eq!(world.drive.all_blocks(PLAN).len(), 3);
    assert_at_rest(&world);
}

#[test]
fn a_warning_has_an_emoji_that_the_service_lists() {
    let world = drafted("> [!WARNING]\n> Hot\n");
    push(&world, &[]).assert_ok();
    assert_eq!(
        sent(&world, "callout"),
        [json!({"background_color": 3, "border_color": 3, "emoji_id": "rotating_light"})]
    );
}

#[test]
fn front_matter_that_does_not_parse_fails_its_page_alone_and_is_not_published() {
    let world = World::new();
    world.local.write(FILE, "---\ntitle: Plan\nsecret: a: b\n---\nWords\n");
    world.local.write("other.md", "Fine\n");
    let run = push(&world, &[]);
    let error = run.assert_failed(FILE, "invalid_page").item(FILE)["error"].to_string();
    assert!(error.contains("line 3: the front matter is not YAML"), "{error}");
    assert_eq!(world.drive.outline("other"), "text: Fine");
    assert!(world.drive.writes().iter().all(|call| !call.body.to_string().contains("secret")));
}
