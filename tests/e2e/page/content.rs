//! What a first publish makes of a file.

use serde_json::{Value, json};

use super::*;

fn runs(block: &BlockView) -> Vec<Value> {
    let elements = block.json[&block.kind]["elements"].as_array().unwrap();
    elements.iter().map(|element| element["text_run"].clone()).collect()
}

/// The addresses that a block links to.
pub fn links(block: &BlockView) -> Vec<String> {
    let url = |run: Value| run["text_element_style"]["link"]["url"].as_str().map(str::to_owned);
    let decoded = |url: String| url.replace("%3A", ":").replace("%2F", "/").replace("%23", "#");
    runs(block).into_iter().filter_map(url).map(decoded).collect()
}

#[test]
fn a_nested_task_list_keeps_its_shape_and_its_ticks() {
    let world = published("- [ ] Sail\n  - [x] Fuel\n    - [ ] Receipt\n  - [ ] Crew\n- [x] Dock\n");

    assert_eq!(
        world.drive.outline(PLAN).trim_end(),
        "todo: Sail\n  todo: [x] Fuel\n    todo: Receipt\n  todo: Crew\ntodo: [x] Dock"
    );
}

#[test]
fn tables_of_10_rows_and_of_600_cells_arrive_whole() {
    for (rows, columns) in [(10, 3), (100, 6)] {
        let world = published(&(table(rows, columns) + "\nAfter.\n"));

        assert_eq!(texts(&world), [cells(rows, columns), vec!["After.".into()]].concat());
        let tables = blocks_of_kind(&world, "table");
        let size = |name: &str| tables[0].json["table"]["property"][name].clone();
        assert_eq!((tables.len(), size("row_size"), size("column_size")), (1, json!(rows), json!(columns)));
        assert_eq!(blocks_of_kind(&world, "text").len(), rows * columns + 1, "a cell has a blank paragraph");
        assert_at_rest(&world);
    }
}

#[test]
fn pages_of_51_and_of_1500_paragraphs_arrive_in_order() {
    for (count, requests) in [(51, 1), (1500, 2)] {
        let world = drafted(&paragraphs(count).join("\n\n"));

        let run = push(&world, &[]);

        assert_eq!(run.assert_ok().item(FILE)["blocks_added"], count);
        assert_eq!(texts(&world), paragraphs(count));
        assert_eq!(world.drive.calls().to("block_add_tree"), requests);
    }
}

#[test]
fn one_item_with_more_below_it_than_a_request_takes_arrives_whole() {
    let items: String = paragraphs(1100).iter().map(|text| format!("  - {text}\n")).collect();
    let world = published(&format!("- Top\n{items}- Next\n"));

    let top = world.drive.block(PLAN, "Top");
    let below = world.drive.all_blocks(PLAN).into_iter().filter(|block| block.parent_id == top.id);
    assert_eq!(below.map(|block| block.text).collect::<Vec<_>>(), paragraphs(1100));
    assert_eq!(texts(&world).last().unwrap(), "Next");
}

#[test]
fn bold_beside_chinese_punctuation_is_bold() {
    let world = published("这是**“重点”**内容，**注意：**请看。\n");

    let runs = runs(&world.drive.all_blocks(PLAN)[0]);
    let bold = runs.iter().filter(|run| run["text_element_style"]["bold"] == true);
    assert_eq!(bold.map(|run| run["content"].clone()).collect::<Vec<_>>(), ["“重点”", "注意："]);
    assert_eq!(texts(&world), ["这是“重点”内容，注意：请看。"]);
}

#[test]
fn links_lead_to_another_page_and_to_its_heading() {
    let world = drafted("[Page](zoo.md), [heading](zoo.md#opening-hours), [own](#later)\n\n## Later\n");
    world.local.write("zoo.md", "# Zoo\n\n## Opening hours\n\n[Back](plan.md#later)\n");

    let run = push(&world, &[]);

    let url = |path| run.assert_ok().item(path)["url"].as_str().unwrap().to_owned();
    let hours = format!("{}#{}", url("zoo.md"), world.drive.block("Zoo", "Opening hours").id);
    let later = format!("{}#{}", url(FILE), world.drive.block(PLAN, "Later").id);
    assert_eq!(links(&world.drive.all_blocks(PLAN)[0]), [url("zoo.md"), hours, later.clone()]);
    assert_eq!(links(&world.drive.block("Zoo", "Back")), [later]);
    assert_eq!(run.warnings(), [""; 0]);
    assert_at_rest(&world);
}

#[test]
fn a_link_follows_a_heading_that_is_made_anew() {
    let world = drafted("[hours](zoo.md#hours)\n");
    world.local.write("zoo.md", "# Zoo\n\n## Hours\n");
    push(&world, &[]).assert_ok();

    world.local.write("zoo.md", "# Zoo\n\n### Hours\n");
    push(&world, &[]).assert_ok();

    let link = links(&world.drive.block(PLAN, "hours")).remove(0);
    assert!(link.ends_with(&format!("#{}", world.drive.block("Zoo", "Hours").id)), "{link}");
}

#[test]
fn a_broken_link_is_a_warning_with_its_line_and_under_strict_stops_the_page() {
    let world = drafted("Fine.\n\n[Gone](gone.md) and [no heading](#nowhere)\n");

    let strict = push(&world, &["--strict"]);
    assert!(strict.assert_failed(FILE, "invalid_page").item(FILE)["error"].to_string().contains("plan.md:5"));
    assert!(world.drive.writes().is_empty());

    push(&world, &[])
        .assert_ok()
        .assert_says(&["plan.md:5: the link \"gone.md\"", "plan.md:5: the link \"#nowhere\""]);
    assert_eq!(texts(&world), ["Fine.", "Gone and no heading"]);
}

#[test]
fn a_file_that_no_document_could_hold_fails_before_any_write_and_the_rest_goes_on() {
    let unfit = [
        b"caf\xE9\n".to_vec(),
        table(201, 10).into_bytes(),
        "x".repeat(100_001).into_bytes(),
        (">".repeat(65) + " deep\n").into_bytes(),
        "a\n\n".repeat(7 << 20).into_bytes(),
    ];
    let world = drafted(THREE);
    unfit.iter().enumerate().for_each(|(number, bytes)| world.local.write(&format!("{number}.md"), bytes));

    let run = push(&world, &[]);

    (0..unfit.len()).for_each(|number| _ = run.assert_failed(&format!("{number}.md"), "invalid_page"));
    assert_eq!((world.drive.nodes().len(), texts(&world).len()), (1, 3));
}

#[test]
fn a_first_publish_reads_nothing_and_takes_at_most_four_calls() {
    let world = drafted(THREE);

    push(&world, &[]).assert_ok();

    let calls = world.drive.calls();
    assert_eq!([calls.to("doc_get"), calls.to("block_list")], [0, 0]);
    assert!(calls.billed() - calls.to("list") <= 4, "{calls:?}");
}

#[test]
fn edits_keep_within_the_rates_of_the_app_and_of_the_document() {
    let mut world = published(THREE);
    world.enforce_rates(1.0);
    [("First paragraph.", "---"), ("Friday", "Monday"), ("Last paragraph.", "---")]
        .into_iter()
        .for_each(|(old, new)| edit_file(&world, old, new));

    push(&world, &[]).assert_ok();

    assert_eq!((world.drive.writes().len(), world.drive.calls().refused), (5, 0));
}
