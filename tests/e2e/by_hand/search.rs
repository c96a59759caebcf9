//! `drive +search`.

use serde_json::{Value, json};

use super::{assert_refused, command, run};
use crate::support::{Put, World};

#[track_caller]
fn titles(world: &World, flags: &str) -> Vec<Value> {
    let results = run(world, &format!("drive +search {flags}")).assert_ok().data()["results"].take();
    results.as_array().unwrap().iter().map(|hit| hit["title_highlighted"].clone()).collect()
}

#[test]
fn a_search_covers_drive_and_wikis_unless_it_is_narrowed() {
    let world = World::new();
    let space = world.drive.wiki_space();
    world.drive.document("d/Plan", "The budget.");
    world.drive.put("budget.txt", "text");
    world.drive.document(&format!("{space}/Guide"), "A budget.");
    assert_eq!(titles(&world, "--query budget").len(), 3);
    assert_eq!(titles(&world, "--query budget --only-title"), ["<h>budget</h>.txt"]);
    assert_eq!(titles(&world, "--query budget --folder-tokens FOLDER/d"), ["Plan"]);
    assert_eq!(
        titles(&world, &format!("--doc-types docx --space-ids https://x.test/wiki/space/{space}")),
        ["Guide"]
    );
    let text = run(&world, "drive +search --query budget --only-title --format pretty").stdout;
    assert!(text.contains("  budget.txt  "), "{text}");
}

#[test]
fn a_page_of_results_has_lark_clis_fields_and_leads_to_the_next() {
    let world = World::new();
    world.drive.add(Put::at("a 1").content("text").times(1_700_000_000, 1_700_000_060));
    world.drive.put("a 2", "text");
    let search = "drive +search --doc-types file --sort edit_time_asc --page-size 1";
    let report = run(&world, search).assert_ok().json();
    let data = &report["data"];
    assert_eq!(
        [&report["meta"]["count"], &data["total"], &data["has_more"]],
        [&json!(1), &json!(2), &json!(true)]
    );
    assert_eq!(data["results"][0]["result_meta"]["update_time_iso"], "2023-11-14T22:14:20Z");
    let cursor = data["page_token"].as_str().unwrap();
    run(&world, &format!("{search} --format csv")).assert_says(&["more results follow", cursor]);
    assert_eq!(
        titles(&world, &format!("--doc-types file --sort edit_time_asc --page-token {cursor}")),
        ["a 2"]
    );
}

#[test]
fn times_are_read_by_the_local_clock_and_fitted_to_the_service() {
    let line = "drive +search --dry-run --page-size 99 --sort default --created-since 2026-04-01 \
        --edited-since 2026-04-01T00:30:00 --edited-until 2026-04-01T00:40:00 \
        --opened-since 2025-04-01 --opened-until 2026-04-01";
    let outcome = command(&World::new(), line).env("TZ", "CST-8").run();
    let midnight = 1_774_972_800;
    let filter = json!({"sort_type": "DEFAULT_TYPE", "create_time": {"start": midnight},
        "my_edit_time": {"start": midnight, "end": midnight + 3600},
        "open_time": {"start": midnight - 90 * 86_400, "end": midnight}});
    let body = json!({"query": "", "page_size": 20, "doc_filter": filter, "wiki_filter": filter});
    assert_eq!(outcome.assert_ok().data()["api"][0]["body"], body);
    outcome.assert_says(&["--opened-until 2025-12-31T16:00:00Z"]);
}

#[test]
fn a_search_that_makes_no_sense_costs_no_call() {
    assert_refused(
        &World::new(),
        &[
            (&format!("drive +search --query {}", "报".repeat(31)), "30 characters"),
            ("drive +search --folder-tokens F --space-ids 7", "mutually exclusive"),
            ("drive +search --mine --creator-ids ou_a", "mutually exclusive"),
            ("drive +search --created-by-me", "needs a logged-in user"),
            ("drive +search --doc-types docx,pdf", "invalid value"),
            ("drive +search --created-since yesterday", "2026-04-01"),
            ("drive +search --created-since 1d --created-until 7d", "is before"),
        ],
    );
}
