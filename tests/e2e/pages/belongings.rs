//! What the file planner must leave to the pages, with `--pages` and without.

use super::{DELETE, DELETE_LOCAL, DELETE_REMOTE, OVERWRITE, Site};
use crate::support::Outcome;
use crate::support::documents::png;

fn illustrated(site: Site) -> Site {
    site.world.local.write("img/a.png", png(4, 4, 1));
    site.published(&[("plan.md", "# Plan\n\n![A](img/a.png)\n"), ("notes.txt", "notes")])
}

/// Each as `PATH REASON`.
fn left_out(run: &Outcome) -> Vec<String> {
    let entries = run.data()["left_out"].as_array().cloned().unwrap_or_default();
    entries
        .iter()
        .map(|it| format!("{} {}", it["rel_path"].as_str().unwrap(), it["reason"].as_str().unwrap()))
        .collect()
}

#[test]
fn an_image_is_no_file_of_its_own_and_its_directory_no_folder() {
    for site in Site::both().map(illustrated) {
        assert_eq!(site.paths(), ["Plan", "notes.txt"]);
        site.pull(DELETE_LOCAL).assert_ok();
        site.sync(DELETE).assert_actions(&[]);
        assert_eq!(site.world.local.paths(), ["img/a.png", "notes.txt", "plan.md"]);
    }
}

#[test]
fn a_file_on_drive_at_the_path_of_an_image_is_left_alone() {
    let site = illustrated(Site::on_drive());
    site.world.drive.advance_clock(120);
    site.world.drive.put("img/a.png", "another");
    site.push(DELETE_REMOTE).assert_ok();
    site.sync(DELETE).assert_ok();
    assert_eq!(
        (site.world.drive.read("img/a.png"), site.world.local.bytes("img/a.png")),
        ("another".into(), png(4, 4, 1))
    );
}

#[test]
fn a_file_that_has_just_gone_up_can_become_an_image() {
    let site = Site::on_drive();
    site.world.local.write("img/a.png", png(4, 4, 1));
    let site = site.published(&[]).with(&[("plan.md", "![A](img/a.png)\n")]);
    site.push(DELETE_REMOTE).assert_actions(&[("plan.md", "uploaded")]);
    assert_eq!(site.paths(), ["img", "img/a.png", "plan"]);
}

#[test]
fn a_document_in_a_folder_that_is_named_like_a_pages_images_is_still_a_page() {
    let site = Site::on_drive();
    site.add("Plan", "Text.");
    site.add("Plan.assets/Sources", "More.");
    site.sync(&[]).assert_ok();
    site.assert_at_rest();
    assert_eq!(site.world.local.paths(), ["Plan.assets/Sources.md", "Plan.md"]);
}

#[test]
fn a_run_without_pages_leaves_them_alone_and_says_so() {
    let site = illustrated(Site::on_drive());
    let world = &site.world;
    assert_eq!(left_out(world.push([]).assert_ok()), ["img/a.png page", "plan.md page"]);
    world.sync(["--delete", "--yes"]).assert_actions(&[]);
    world.pull(["--delete-local", "--yes", "--export", "docx=md"]).assert_ok();
    site.assert_no_writes();
    assert_eq!(world.local.paths(), ["img/a.png", "notes.txt", "plan.md"]);
}

#[test]
fn a_mirrored_markdown_file_becomes_a_page_only_by_overwrite() {
    let site = Site::on_drive().with(&[("a.md", "A.\n"), ("b.md", "B.\n")]);
    site.world.push([]).assert_ok();
    site.world.local.remove("b.md");
    site.world.drive.reset_calls();
    let run = site.push(DELETE_REMOTE);
    run.assert_failed("a.md", "path_type_conflict")
        .assert_failed("b.md", "path_type_conflict")
        .assert_says(&["--if-exists overwrite"]);
    site.assert_no_writes();

    site.push(OVERWRITE).assert_actions(&[("a.md", "uploaded")]);
    assert_eq!(site.paths(), ["a", "a.md", "b.md"]);
    site.world.local.write("a.md", "Edited.\n");
    site.push(&["--exclude", "b.md"]).assert_actions(&[("a.md", "overwritten")]);
}

#[test]
fn an_export_becomes_a_page_only_by_overwrite() {
    let site = Site::on_drive();
    site.add("Plan", "Text.");
    site.world.pull(["--export", "docx=md"]).assert_ok();
    site.pull(DELETE_LOCAL).assert_failed("Plan.md", "path_type_conflict");
    site.pull(OVERWRITE).assert_ok();
    assert_eq!(site.world.local.paths(), ["Plan.md"]);
    site.world.local.write("Plan.md", site.world.local.read("Plan.md").replace("Text", "Edited"));
    site.sync(&[]).assert_actions(&[("Plan.md", "overwritten")]);
    assert_eq!(site.text("Plan"), "Edited.");
}

#[test]
fn a_plain_markdown_file_on_drive_is_left_out() {
    let site = Site::on_drive();
    site.world.drive.put("raw.md", "Raw.");
    assert_eq!(left_out(site.pull(&[]).assert_actions(&[])), ["raw.md markdown_file"]);
    site.push(DELETE_REMOTE).assert_actions(&[]);
    assert_eq!(site.paths(), ["raw.md"]);
}

#[test]
fn a_conflict_copy_is_never_paired_sent_or_deleted() {
    for site in Site::both() {
        let site = site.published(&[("plan.md", "# Plan\n\nFriday.\n")]);
        site.world.drive.replace_text(&site.at("Plan"), "Friday", "Monday");
        site.world.local.write("plan.md", "# Plan\n\nTuesday.\n");
        let run = site.sync(&[]);
        let copy = run.assert_ok().item("plan.md")["new_path"].as_str().unwrap().to_owned();
        assert_eq!(run.summary()["conflicts"], 1);

        assert_eq!(left_out(site.sync(DELETE).assert_actions(&[])), [format!("{copy} conflict_copy")]);
        site.pull(DELETE_LOCAL).assert_ok();
        assert_eq!(
            (site.paths(), site.world.local.read(&copy)),
            (vec!["Plan".to_owned()], "# Plan\n\nTuesday.\n".to_owned())
        );
    }
}
