//! `table`, `csv`, `ndjson` and `pretty`, and the default format.

use serde_json::Value;

use super::{command, run};
use crate::support::{Outcome, World};

const LIST: &str = "drive files list --folder-token FOLDER";

fn holding(names: &[&str]) -> World {
    let world = World::new();
    world.drive.put_many(names.iter().map(|name| (name, "text")));
    world
}

#[track_caller]
fn list(world: &World, flags: &str) -> String {
    run(world, &format!("{LIST} {flags}")).assert_ok().stdout.clone()
}

#[test]
fn a_name_that_looks_like_a_formula_stays_text_in_csv() {
    let csv = list(&holding(&["=1+1", "@x", "a,b"]), "--format csv");
    assert!(csv.starts_with("created_time,modified_time,name,"), "{csv}");
    for cell in [",'=1+1,", ",'@x,", ",\"a,b\","] {
        assert!(csv.contains(cell), "{csv}");
    }
}

#[test]
fn chinese_names_line_up_in_a_table() {
    let table = list(&holding(&["季度报告.pdf", "a.txt", "计划"]), "--format table");
    let columns =
        |text: &str| text.chars().map(|c| if c.is_alphabetic() && !c.is_ascii() { 2 } else { 1 }).sum();
    let widths: Vec<usize> = table.lines().map(columns).collect();
    assert_eq!(widths, [widths[0]; 5], "{table}");
    assert!(table.contains("  计划          ou_") && table.contains("  ────────────  "), "{table}");
}

#[test]
fn ndjson_has_one_entry_to_a_line_and_nothing_else() {
    let world = holding(&["a", "b"]);
    let outcome = run(&world, &format!("{LIST} --format ndjson --stats"));
    let rows: Vec<Value> = outcome.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!(Value::from(rows), run(&world, LIST).data()["files"]);
    outcome.assert_says(&["call"]);
    assert_eq!(list(&World::new(), "--format ndjson"), "");
}

#[test]
fn a_pretty_list_has_a_line_for_each_path() {
    let world = holding(&["d/a"]);
    let text = list(&world, "--recursive --format pretty");
    let words: Vec<Vec<_>> = text.lines().map(|line| line.split_whitespace().collect()).collect();
    assert_eq!(words[0], ["TYPE", "MODIFIED", "TOKEN", "NAME"]);
    assert_eq!([words[2][0], words[2][2], words[2][3]], ["file", &world.drive.token("d/a"), "d/a"]);
}

#[test]
fn a_reply_with_no_list_is_one_record() {
    let world = World::new();
    let root = "api GET drive/explorer/v2/root_folder/meta --format";
    assert_eq!(run(&world, &format!("{root} ndjson")).json()["data"]["token"], world.drive.root());
    assert!(
        run(&world, &format!("{root} csv"))
            .stdout
            .contains(&format!("\ndata.token,{}\n", world.drive.root()))
    );
    assert_eq!(run(&world, &format!("{root} pretty")).json()["ok"], true);
}

#[test]
fn a_command_with_no_rows_prints_json_for_them() {
    let outcome = run(&World::new(), "drive +create-folder --name a --format csv");
    assert_eq!(outcome.assert_ok().data()["name"], "a");
}

#[test]
fn the_environment_sets_the_format_unless_a_flag_does() {
    let world = holding(&["a"]);
    let with = |format: &str, flags: &[&str]| -> Outcome {
        command(&world, LIST).args(flags).env("LARKFERRY_FORMAT", format).run()
    };
    assert_eq!(with("csv", &[]).stdout, list(&world, "--format csv"));
    assert_eq!(with("csv", &["--format", "table"]).stdout, list(&world, "--format table"));
    assert_eq!(with("csv", &["--json"]).json()["ok"], true);
    assert_eq!(with("pretty", &["--jq", ".ok"]).stdout, "true\n");
    with("yaml", &[]).assert_error(2, "validation").assert_says(&["LARKFERRY_FORMAT"]);
}
