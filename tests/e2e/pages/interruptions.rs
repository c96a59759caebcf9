//! Kills, lost replies, lagging listings and budgets leave no page twice.

use super::{DELETE_REMOTE, Site};
use crate::support::documents::png;
use crate::support::{Fault, Point};

const TREE: &[(&str, &str)] =
    &[("a.md", "# A\n\nSee [b](d/b.md#end).\n"), ("d/b.md", "# B\n\n## End\n"), ("d/c.md", "Last.\n")];

#[track_caller]
fn assert_whole(site: &Site, story: &str) {
    assert_eq!(site.paths(), ["A", "d", "d/B", "d/c"], "{story}");
    let heading = site.world.drive.block(&site.at("d/B"), "End").id;
    assert!(
        site.text("A").ends_with(&format!("{}#{heading}).", site.url("d/B"))),
        "{story}: {}",
        site.text("A")
    );
    assert_eq!(site.text("d/c"), "Last.", "{story}");
}

fn create_endpoint(site: &Site) -> &'static str {
    if site.is_wiki() { "wiki_create" } else { "doc_create" }
}

#[test]
fn a_publish_that_is_killed_after_any_write_is_finished_by_the_next() {
    for make in [Site::on_drive, Site::in_wiki] {
        for writes in 0.. {
            let site = make().with(TREE);
            let held = site.world.drive.fault(Fault::on_writes().skip(writes).hold(Point::After));
            let running = site.command("+push", &["--jobs", "1"]).spawn();
            if held.wait_unless_ended(&running).is_none() {
                assert!(writes >= 7, "only {writes} writes");
                break;
            }
            running.kill();
            held.disconnect();
            site.push(&[]).assert_ok();
            assert_whole(&site, &format!("killed after write {writes}"));

            // It still knows each page for its own.
            ["a.md", "d"].iter().for_each(|path| site.world.local.remove(path));
            site.push(&[DELETE_REMOTE, &["--max-delete", "4"]].concat()).assert_ok();
            assert_eq!(site.paths().len(), usize::from(!site.is_wiki()), "killed after write {writes}");
        }
    }
}

#[test]
fn a_lost_reply_to_a_creation_makes_no_second_document() {
    for site in Site::both() {
        let site = site.with(TREE);
        site.world.drive.fault(Fault::on(create_endpoint(&site)).lose_reply().forever());
        site.push(&[]).assert_ok();
        assert_whole(&site, "lost replies");
    }
}

#[test]
fn a_killed_run_finds_its_document_though_the_title_has_changed() {
    for site in Site::both() {
        let site = site.with(&[("a.md", "# First\n\nText.\n")]);
        site.world.kill_at(site.command("+push", &[]), Fault::on(create_endpoint(&site)).hold(Point::After));
        site.world.local.write("a.md", "# Second\n\nText.\n");
        site.push(&[]).assert_ok();
        assert_eq!(site.paths(), ["Second"]);
    }
}

#[test]
fn a_document_that_no_listing_shows_yet_is_not_made_again() {
    for is_killed in [false, true] {
        let site = Site::on_drive().with(&[("a.md", "Text.\n")]);
        site.world.drive.switch("listing_lag");
        match is_killed {
            true => site
                .world
                .kill_at(site.command("+push", &[]), Fault::on(create_endpoint(&site)).hold(Point::After)),
            false => drop(site.push(&[]).assert_ok()),
        }
        // The scan misses it, and the listing catches up only if the run looks again.
        let look = site.world.drive.fault(Fault::on("list").skip(1).hold(Point::Before));
        let running = site.command("+push", &[]).spawn();
        look.wait_unless_ended(&running);
        site.world.drive.set("listing_lag", false);
        look.release();
        running.wait().assert_ok();
        assert_eq!((site.paths(), site.text("a")), (vec!["a".to_owned()], "Text.".to_owned()));
    }
}

#[test]
fn a_small_budget_gets_further_in_each_run() {
    for site in Site::both() {
        let site = site.with(TREE);
        let runs = (1..=12).find(|_| {
            let run = site.push(&["--max-calls", "8"]);
            assert!(matches!(run.code, 0 | 75) && run.summary()["failed"] == 0, "{run}");
            run.code == 0
        });
        assert!(runs.is_some_and(|runs| runs > 1), "{runs:?}");
        assert_whole(&site, "budget");
    }
}

#[test]
fn a_budget_for_one_update_is_not_spread_over_several() {
    let names = ["a.md", "b.md", "c.md", "d.md"];
    let site = Site::on_drive()
        .published(&names.map(|name| (name, "Old.\n")))
        .with(&names.map(|name| (name, "New.\n")));
    site.world.drive.set("latency_ms", 30);
    let summary = site.push(&["--max-calls", "5"]).assert_exit(75).summary();
    assert_eq!([&summary["uploaded"], &summary["not_attempted"]], [1, 3]);
}

#[test]
fn a_budget_says_so_only_when_it_gets_no_further() {
    let site = Site::on_drive();
    (0..9).for_each(|number| site.world.local.write(&format!("{number}.png"), png(4, 4, number)));
    let site =
        site.with(&[("a.md", &(0..9).map(|number| format!("![]({number}.png)\n\n")).collect::<String>())]);
    for _ in 0..2 {
        let run = site.push(&["--max-calls", "6"]);
        assert!(!run.assert_exit(75).stderr.contains("no further"), "{run}");
    }
    site.push(&["--max-calls", "1"]).assert_exit(75).assert_says(&["no further"]);
}

#[test]
fn a_refused_creation_fails_its_page_and_those_below_it_and_no_other() {
    let site = Site::in_wiki().with(&[("a/below.md", "Below.\n"), ("b.md", "B.\n")]);
    site.world.drive.fault(Fault::on("wiki_create").refuse(400, 131_002));
    site.push(&[]).assert_report(1, &[("a", "failed"), ("a/below.md", "failed"), ("b.md", "uploaded")]);
    assert_eq!(site.paths(), ["b"]);
    site.push(&[]).assert_ok();
    assert_eq!(site.paths(), ["a", "a/below", "b"]);
}

#[test]
fn pages_are_written_side_by_side_up_to_the_number_of_jobs() {
    let site = Site::on_drive();
    (0..6).for_each(|number| site.world.local.write(&format!("{number}.md"), "Text.\n"));
    let held = site.world.drive.fault(Fault::on("block_add_tree").hold(Point::Before).forever());
    let running = site.command("+push", &["--jobs", "3"]).spawn();
    held.assert_holds_exactly(3);
    held.release();
    running.wait().assert_ok();
}
