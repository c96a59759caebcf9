//! Several checkouts of one tree that share a state directory: each has its own base, and all have what was published.

use super::{Changes, DELETE, DELETE_REMOTE, Site};
use crate::support::{Fault, Point};

const FIRST: &str = "# Plan\n\nWe sail at nine.\n\nBring a coat.\n";
const SECOND: &str = "# Plan\n\nWe sail at ten.\n\nBring a coat.\n";

impl Site {
    /// A new directory at the same path. The old one is kept as `name`.
    fn check_out(&self, name: &str, files: &[(&str, &str)]) {
        self.world.work.rename("local", name);
        self.world.work.mkdir("local");
        self.world.local.write_many(files);
    }

    fn clone_with(&self, files: &[(&str, &str)]) -> Site {
        Site { world: self.world.second_checkout(), top: self.top.clone(), target: self.target.clone() }
            .with(files)
    }
}

fn with_their_line_pulled() -> Site {
    let site = Site::on_drive().published(&[("plan.md", FIRST)]);
    site.world.drive.append("Plan", "Their line.");
    site.pull(&[]).assert_changes(&[("plan.md", "downloaded")]);
    site
}

#[test]
fn what_one_checkout_has_pulled_no_push_from_another_deletes() {
    let site = with_their_line_pulled();
    site.check_out("a", &[("plan.md", FIRST)]);
    site.push(&[]).assert_changes(&[]);
    site.clone_with(&[("plan.md", SECOND)]).push(&[]).assert_changes(&[("plan.md", "overwritten")]);
    assert_eq!(site.text("Plan"), "We sail at ten.\n\nBring a coat.\n\nTheir line.");
}

#[test]
fn what_one_checkout_has_pulled_every_pull_brings() {
    let site = with_their_line_pulled();
    site.check_out("a", &[("plan.md", FIRST)]);
    site.pull(&[]).assert_changes(&[("plan.md", "downloaded")]);
    assert_eq!(site.world.local.read("plan.md"), format!("{FIRST}\nTheir line.\n"));
}

#[test]
fn their_line_stays_theirs_when_the_checkout_that_pulled_it_publishes() {
    let site = with_their_line_pulled();
    site.world.local.write("plan.md", format!("{SECOND}\nTheir line.\n"));
    site.sync(&[]).assert_changes(&[("plan.md", "overwritten")]);

    site.check_out("a", &[("plan.md", &SECOND.replace("coat", "hat"))]);
    site.push(&[]).assert_ok();
    assert_eq!(site.text("Plan"), "We sail at ten.\n\nBring a hat.\n\nTheir line.");
}

#[test]
fn once_their_line_is_published_from_a_commit_a_later_commit_can_delete_it() {
    let site = with_their_line_pulled();
    site.check_out("a", &[("plan.md", &format!("{FIRST}\nTheir line.\n"))]);
    site.push(&[]).assert_changes(&[]);
    site.check_out("b", &[("plan.md", FIRST)]);
    site.push(&[]).assert_changes(&[("plan.md", "overwritten")]);
    assert!(!site.text("Plan").contains("Their"));
}

#[test]
fn a_sync_in_a_fresh_checkout_publishes_a_new_commit() {
    for site in Site::both() {
        let site = site.published(&[("plan.md", FIRST)]);
        site.world.drive.append(&site.at("Plan"), "Their line.");
        site.check_out("a", &[("plan.md", SECOND)]);
        site.sync(&[]).assert_ok();
        site.world.assert_local_holds(&[("plan.md", &format!("{SECOND}\nTheir line.\n"))]);
        assert_eq!(site.text("Plan"), "We sail at ten.\n\nBring a coat.\n\nTheir line.");
        site.assert_at_rest();
    }
}

#[test]
fn a_sync_in_a_checkout_of_an_earlier_commit_is_a_conflict_whatever_its_line_ends() {
    for old in [FIRST.to_owned(), FIRST.replace('\n', "\r\n")] {
        let site = Site::on_drive().published(&[("plan.md", FIRST)]).published(&[("plan.md", SECOND)]);
        site.check_out("a", &[("plan.md", &old)]);
        let run = site.sync(&[]);
        assert_eq!(run.assert_ok().item("plan.md")["direction"], "conflict", "{run}");
        site.assert_no_writes();
    }
}

#[test]
fn a_push_in_a_checkout_of_an_earlier_commit_publishes_it() {
    let site = Site::on_drive().published(&[("plan.md", FIRST)]).published(&[("plan.md", SECOND)]);
    site.check_out("a", &[("plan.md", FIRST)]);
    site.push(&[]).assert_changes(&[("plan.md", "overwritten")]);
}

#[test]
fn a_clone_that_is_behind_leaves_what_another_has_published() {
    let site = Site::on_drive().published(&[("plan.md", FIRST)]);
    let behind = site.clone_with(&[("plan.md", FIRST)]);
    behind.push(&[]).assert_changes(&[]);
    let site = site.published(&[("plan.md", &format!("{FIRST}\nDogs go free.\n")), ("new.md", "New.\n")]);

    behind.world.local.write("plan.md", SECOND);
    behind.push(DELETE_REMOTE).assert_changes(&[("plan.md", "overwritten")]);
    assert_eq!(site.text("Plan"), "We sail at ten.\n\nBring a coat.\n\nDogs go free.");
    assert_eq!(site.paths(), ["Plan", "new"]);
}

#[test]
fn a_clone_that_has_caught_up_goes_by_what_was_published() {
    let site = Site::on_drive().published(&[("plan.md", FIRST)]);
    site.clone_with(&[("plan.md", SECOND), ("new.md", "New.\n")]).push(&[]).assert_ok();
    site.world.drive.replace_text("Plan", "ten", "eleven");

    let site = site.with(&[("plan.md", SECOND), ("new.md", "Newer.\n")]);
    site.push(&[]).assert_changes(&[("new.md", "overwritten")]);
    site.pull(&[]).assert_changes(&[("plan.md", "downloaded")]);
}

#[test]
fn a_push_deletes_on_what_was_published_but_a_sync_only_on_its_own_base() {
    let site = Site::on_drive().published(&[("plan.md", FIRST), ("old.md", "Old.\n")]);
    site.check_out("a", &[("plan.md", FIRST)]);
    site.sync(DELETE).assert_changes(&[("old.md", "downloaded")]);
    site.check_out("b", &[("plan.md", FIRST)]);
    site.push(DELETE_REMOTE).assert_changes(&[("old.md", "deleted_remote")]);
}

#[test]
fn another_tree_that_goes_to_the_same_target_is_no_checkout_of_this_one() {
    let site = Site::on_drive().published(&[("README.md", FIRST), ("old.md", "Old.\n")]);
    let other = site.clone_with(&[("README.md", "# Fares\n\nFive crowns.\n")]);
    other.push(DELETE_REMOTE).assert_changes(&[("README.md", "uploaded")]);
    other.check_out("a", &[("README.md", "# Fares\n\nSix crowns.\n")]);
    other.push(DELETE_REMOTE).assert_changes(&[("README.md", "overwritten")]);
    assert_eq!(site.paths(), ["Fares", "Plan", "old"]);
}

#[test]
fn a_directory_keeps_its_records_when_it_is_renamed() {
    let site = with_their_line_pulled();
    site.world.work.rename("local", "renamed");
    site.world.work.write("renamed/plan.md", FIRST);
    let sync = site.world.command(["drive", "+sync", "--pages", "--local-dir", "renamed"]).args(&site.target);
    sync.run().assert_changes(&[("plan.md", "overwritten")]);
    assert!(!site.text("Plan").contains("Their"));
}

#[test]
fn a_fresh_checkout_finishes_what_a_killed_one_began() {
    for was_published in [false, true] {
        let site = Site::on_drive();
        let site = if was_published { site.published(&[("plan.md", FIRST)]) } else { site };
        site.world.local.write("plan.md", format!("{FIRST}\nDogs go free.\n"));
        let after_the_edit = Fault::on_writes().skip(usize::from(!was_published)).hold(Point::After);
        site.world.kill_at(site.command("+push", &[]), after_the_edit);

        site.check_out("a", &[("plan.md", &format!("{FIRST}\nCats pay half.\n"))]);
        site.push(&[]).assert_ok();
        assert_eq!(site.text("Plan"), "We sail at nine.\n\nBring a coat.\n\nCats pay half.");
    }
}

#[test]
fn the_records_of_checkouts_that_have_gone_do_not_pile_up() {
    let site = Site::on_drive().published(&[("plan.md", FIRST)]);
    let count = || {
        let names = site.world.state_dir.read_dir().unwrap().map(|entry| entry.unwrap().file_name());
        names.filter(|name| name.to_string_lossy().starts_with("page")).count()
    };
    let mut counts = Vec::new();
    for number in 0..7 {
        site.check_out(&format!("old-{number}"), &[("plan.md", FIRST)]);
        site.push(&[]).assert_ok();
        counts.push(count());
    }
    assert_eq!(counts[4], counts[6], "{counts:?}");
}

#[test]
fn a_sync_in_a_fresh_checkout_deletes_no_file_whose_document_is_gone() {
    let files = [("plan.md", FIRST), ("old.md", "Old.\n")];
    let site = Site::on_drive().published(&files);
    site.world.drive.delete("old");
    site.world.drive.advance_clock(120);
    site.check_out("a", &files);
    site.sync(DELETE).assert_changes(&[("old.md", "uploaded")]);
}

#[test]
fn a_paragraph_that_another_machine_published_and_this_one_lengthened_is_a_conflict() {
    let site = Site::on_drive().published(&[("plan.md", FIRST)]);
    let added = format!("{FIRST}\nDogs go free.");
    site.elsewhere().with(&[("plan.md", &added)]).push(super::OVERWRITE).assert_ok();
    let lengthened = format!("{added} Keep them on a lead, and away from the engine room.\n");
    site.with(&[("plan.md", &lengthened)]).push(&[]).assert_failed("plan.md", "both_changed");
}
