use serde_json::json;

use super::{assert_refused, command, run, run_next};
use crate::support::documents::exported;
use crate::support::{Fault, Point, Put, World};

/// With the command that exports its one docx into `local`, but for the format.
fn world_with(title: &str) -> (World, String) {
    let world = World::new();
    world.drive.set("export_secs", 0);
    let token = world.drive.add(Put::named("", title).kind("docx").content("text"));
    (world, format!("drive +export --token {token} --doc-type docx --output-dir local --file-extension"))
}

#[test]
fn a_task_costs_three_calls_and_is_saved_under_its_title() {
    let (world, line) = world_with("../Plan");
    let data = run(&world, &format!("{line} pdf")).assert_ok().data();
    world.assert_local_holds(&[("..／Plan.pdf", &exported("pdf", "text"))]);
    assert_eq!((&data["file_name"], &data["size_bytes"]), (&json!("..／Plan.pdf"), &json!(10)));
    assert!(
        ["ticket", "file_token", "content_type", "saved_path"].iter().all(|field| data[field].is_string()),
        "{data}"
    );
    world.drive.assert_calls(&[("export_create", 1), ("export_poll", 1), ("export_download", 1)]);
}

#[test]
fn markdown_needs_no_task() {
    let (world, line) = world_with("Plan");
    assert_eq!(run(&world, &format!("{line} markdown")).assert_ok().data()["file_extension"], "markdown");
    run(&world, &format!("{line} markdown --file-name b.MD")).assert_ok();
    world.assert_local_holds(&[("Plan.md", "text"), ("b.MD", "text")]);
    world.drive.assert_calls(&[("batch_meta", 1), ("export_markdown", 2)]);
}

#[test]
fn a_wiki_link_leads_to_its_document() {
    let world = World::new();
    let sheet = world.drive.document_of("sheet", &format!("{}/Costs", world.drive.wiki_space()), "1,2");
    let line = format!(
        "drive +export --url https://example.test/wiki/{} --output-dir local/new --file-extension",
        world.drive.wiki_token(&sheet)
    );
    assert_eq!(run(&world, &format!("{line} csv --sub-id S")).assert_ok().data()["doc_type"], "sheet");
    run(&world, &format!("{line} pdf")).assert_error(2, "validation").assert_says(&["xlsx, csv"]);
    world.assert_local_holds(&[("new/Costs.csv", &exported("csv", "1,2"))]);
}

#[test]
fn a_file_in_the_way_is_replaced_only_on_request() {
    let (world, line) = world_with("Plan");
    world.local.write("Plan.pdf", "mine");
    run(&world, &format!("{line} pdf")).assert_error(2, "validation").assert_says(&["--overwrite"]);
    world.assert_local_holds(&[("Plan.pdf", "mine")]);
    run(&world, &format!("{line} pdf --overwrite")).assert_ok();
    world.assert_local_holds(&[("Plan.pdf", &exported("pdf", "text"))]);
}

#[test]
fn a_task_that_fails_keeps_the_previous_copy() {
    let (world, line) = world_with("Plan");
    world.local.write("Plan.pdf", "previous");
    for (status, code) in [(107, 1), (108, 1), (110, 3)] {
        world.drive.fail_export("Plan", status);
        assert_eq!(run(&world, &format!("{line} pdf --overwrite")).assert_exit(code).error()["code"], status);
    }
    world.assert_local_holds(&[("Plan.pdf", "previous")]);
}

#[test]
fn a_task_that_is_unfinished_exits_1_with_its_ticket() {
    let (world, line) = world_with("Plan");
    world.drive.fail_export("Plan", 2);
    let outcome = run(&world, &format!("{line} pdf"));
    assert_eq!(outcome.assert_exit(1).error()["subtype"], "unfinished");
    assert_eq!((&outcome.data()["timed_out"], &outcome.data()["ready"]), (&json!(true), &json!(false)));
    assert_eq!(run_next(&world, &outcome).assert_ok().data()["result"]["job_status"], 2);
    world.assert_local_holds(&[]);
}

#[test]
fn throttling_and_a_cut_download_keep_the_ticket() {
    let (world, line) = world_with("Plan");
    world.drive.fault(Fault::on("export_poll").refuse(400, 9499).message("Too many requests"));
    world.drive.fault(Fault::on("export_download").cut(4));
    run(&world, &format!("{line} docx")).assert_ok();
    world.assert_local_holds(&[("Plan.docx", &exported("docx", "text"))]);
    world.drive.assert_calls(&[("export_create", 1), ("export_poll", 2), ("export_download", 2)]);
}

#[test]
fn a_result_that_has_expired_is_made_again() {
    let (world, line) = world_with("Plan");
    let outcome = world.interfere(
        command(&world, &format!("{line} pdf")),
        Fault::on("export_download").hold(Point::Before),
        || {
            world.drive.expire("exports");
        },
    );
    outcome.assert_ok();
    world.assert_local_holds(&[("Plan.pdf", &exported("pdf", "text"))]);
}

#[test]
fn what_cannot_be_exported_costs_no_call() {
    let (world, line) = world_with("Plan");
    world.local.write("mine.pdf", "mine");
    world.local.symlink("link.pdf", "mine.pdf");
    assert_refused(
        &world,
        &[
            (&format!("{line} xlsx"), "docx, markdown, pdf"),
            (&format!("{line} csv"), "--sub-id"),
            (&format!("{line} pdf --only-schema"), "--only-schema"),
            (&format!("{line} pdf --file-name mine"), "already exists"),
            (&format!("{line} pdf --file-name link --overwrite"), "symbolic link"),
            (&format!("{line} pdf --file-name ../up"), "--output-dir"),
            (&format!("{line} pdf --output-dir .."), "resolves outside"),
            ("drive +export --token T --file-extension pdf", "--doc-type"),
            ("drive +export --url https://example.test/file/T --file-extension pdf", "+download"),
        ],
    );
}
