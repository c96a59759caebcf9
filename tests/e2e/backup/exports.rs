//! What is exported, when, and what a failure costs.

use super::{ALL, MARKDOWN};
use crate::support::documents::exported;
use crate::support::{Fault, Point, World};

fn with_every_type() -> World {
    let world = World::new();
    world.drive.put("file", "text");
    for kind in ["docx", "doc", "sheet", "bitable", "slides", "mindnote"] {
        world.drive.document_of(kind, &format!("d/{kind}"), kind);
    }
    world.drive.shortcut("Link", "d/docx");
    world
}

#[test]
fn all_brings_each_type_in_its_editable_format_and_counts_what_has_none() {
    let world = with_every_type();

    let pull = world.pull(ALL);

    assert_eq!([&pull.assert_ok().summary()["downloaded"], &pull.summary()["not_exported"]], [6, 1]);
    assert_eq!(pull.item("d/sheet.xlsx")["exported_from"], "sheet");
    world.assert_local_holds(&[
        ("file", "text"),
        ("d/docx.docx", &exported("docx", "docx")),
        ("d/doc.docx", &exported("docx", "doc")),
        ("d/sheet.xlsx", &exported("xlsx", "sheet")),
        ("d/bitable.xlsx", &exported("xlsx", "bitable")),
        ("d/slides.pptx", &exported("pptx", "slides")),
    ]);
}

#[test]
fn the_types_that_are_left_out_are_counted() {
    let world = with_every_type();

    assert_eq!(world.pull(["--export", "docx=md,doc=pdf"]).assert_ok().summary()["not_exported"], 4);

    world.assert_local_holds(&[
        ("file", "text"),
        ("d/docx.md", "docx"),
        ("d/doc.pdf", &exported("pdf", "doc")),
    ]);
}

#[test]
fn a_pair_that_is_not_offered_is_refused_with_the_list() {
    let world = World::new();

    world
        .pull(["--export", "sheet=pdf"])
        .assert_error(2, "validation")
        .assert_says(&["sheet=xlsx", "docx=md"]);

    assert_eq!(world.drive.calls().total, 0);
}

#[test]
fn an_unchanged_tree_costs_only_its_listings_and_an_edit_one_export() {
    let world = with_every_type();
    world.drive.switch("exports_vary");
    world.pull(ALL).assert_ok();
    world.drive.reset_calls();

    world.pull(ALL).assert_ok();
    world.drive.assert_calls(&[("list", 2)]);

    world.drive.overwrite("d/sheet", "edited");
    world.pull(ALL).assert_ok();
    assert_eq!([world.drive.calls().to("export_create"), world.drive.calls().to("export_download")], [1, 1]);
    assert!(world.local.read("d/sheet.xlsx").contains("edited"));
}

#[test]
fn an_edit_in_the_second_of_an_export_is_not_missed() {
    let world = World::new();
    world.drive.switch("frozen_clock");
    world.drive.document("Plan", "one");
    world.drive.overwrite("Plan", "two");
    world.pull(MARKDOWN).assert_ok();
    world.drive.overwrite("Plan", "six");

    world.pull(MARKDOWN).assert_ok();

    world.assert_local_holds(&[("Plan.md", "six")]);
}

#[test]
fn a_copy_that_was_altered_is_exported_again_and_goes_to_the_backup_dir() {
    let world = World::new();
    world.drive.document("Plan", "theirs");
    world.pull(MARKDOWN).assert_ok();
    world.local.write("Plan.md", "scribbled");

    world.pull(["--export", "docx=md", "--backup-dir", "old"]).assert_ok();

    world.work.remove("old/.larkferry-private");
    assert_eq!(world.work.tree().into_values().collect::<Vec<_>>(), ["theirs", "scribbled"]);
}

#[test]
fn a_document_that_cannot_be_exported_fails_alone_keeps_its_copy_and_withholds_deletions() {
    let (too_large, timed_out, never_done) = (107, 108, 2);
    for job_status in [None, Some(too_large), Some(timed_out), Some(never_done)] {
        let world = World::new();
        world.drive.documents([("Bad", "one"), ("Good", "one")]);
        world.pull(ALL).assert_ok();
        world.drive.documents([("Bad", "two"), ("Good", "two")]);
        world.local.write("extra", "text");
        match job_status {
            Some(status) => world.drive.fail_export("Bad", status),
            None => world.drive.deny("Bad", "download"),
        }

        let pull = world.pull(["--export", "all", "--delete-local", "--yes"]);

        pull.assert_actions(&[("Bad.docx", "failed"), ("Good.docx", "downloaded")]);
        pull.assert_error(1, "partial_failure").assert_says(&["--delete-local was skipped"]);
        let (old, new) = (exported("docx", "one"), exported("docx", "two"));
        world.assert_local_holds(&[("Bad.docx", &old), ("Good.docx", &new), ("extra", "text")]);
    }
}

#[test]
fn a_slow_task_is_waited_for_and_a_result_that_expired_is_made_again() {
    let world = World::new();
    world.drive.document("Plan", "text");
    world.drive.set("export_polls", 3);

    let pull =
        world.interfere(world.mirror("+pull", ALL), Fault::on("export_download").hold(Point::Before), || {
            world.drive.expire("exports");
        });

    pull.assert_actions(&[("Plan.docx", "downloaded")]);
    assert_eq!(world.drive.calls().to("export_create"), 2);
}

#[test]
fn eight_tasks_are_pending_at_once_whatever_jobs_says() {
    let world = World::new();
    world.drive.documents((0..12).map(|number| (format!("Page {number}"), "text")));
    let polls = world.drive.fault(Fault::on("export_poll").hold(Point::Before).forever());

    let running = world.mirror("+pull", ["--export", "all", "--jobs", "1"]).spawn();
    polls.assert_holds_exactly(8);
    polls.release();

    assert_eq!(running.wait().assert_ok().summary()["downloaded"], 12);
}

#[test]
fn a_preview_exports_nothing_and_an_exclude_takes_the_title_or_the_copys_name() {
    let world = World::new();
    world.drive.documents([("Plan", "text"), ("Draft", "text"), ("Secret", "text")]);

    let preview =
        world.pull(["--export", "all", "--preview", "--exclude", "Draft", "--exclude", "Secret.docx"]);

    preview.assert_actions(&[("Plan.docx", "downloaded")]);
    world.drive.assert_calls(&[("list", 1)]);
}

#[test]
fn a_small_budget_finishes_slow_tasks_and_abandons_at_most_one() {
    for budget in ["10", "20", "60"] {
        let world = World::new();
        world.drive.documents((0..12).map(|number| (format!("Page {number}"), "text")));
        world.drive.set("export_polls", 5);

        world.pull(["--export", "all", "--max-calls", budget]).assert_error(75, "call_budget");

        let (started, finished) = (world.drive.calls().to("export_create"), world.local.paths().len());
        assert!(finished > 0 && started <= finished + 1, "{finished} of {started} with {budget} calls");
    }
}
