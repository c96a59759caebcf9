//! `drive files list`.

use super::{assert_refused, run};
use crate::support::{Fault, Outcome, World, numbered};

fn paths(outcome: &Outcome) -> Vec<String> {
    let files = outcome.data()["files"].take();
    files.as_array().unwrap().iter().map(|file| file["path"].as_str().unwrap().to_owned()).collect()
}

#[test]
fn a_first_page_says_that_it_is_one() {
    let world = World::new();
    world.drive.put_many(numbered(101, 1));
    let list = "drive files list --folder-token FOLDER/d0";
    run(&world, list).assert_ok().assert_says(&["warning: only one page is shown", "--page-all"]);
    assert_eq!(run(&world, &format!("{list} --page-all")).assert_ok().stderr, "");
    assert_eq!(run(&world, "drive files list --folder-token FOLDER").assert_ok().stderr, "");
}

#[test]
fn a_recursive_list_has_every_page_of_every_folder() {
    let world = World::new();
    world.drive.put_many([("z", "1"), ("a/c/d", "2"), ("a/b", "3")]);
    world.drive.put_many(numbered(201, 1));
    let outcome = run(&world, "drive files list --folder-token FOLDER --recursive");
    let paths = paths(outcome.assert_ok());
    assert_eq!(paths[..6], ["a", "a/b", "a/c", "a/c/d", "d0", "d0/f0"]);
    assert_eq!((paths.len(), paths[206].as_str()), (207, "z"));
    assert_eq!(outcome.data()["files"][1]["url"], world.drive.node("a/b").url);
    world.drive.assert_calls(&[("list", 5)]);
    assert_refused(&world, &[("drive files list --recursive --page-limit 1", "lists every page")]);
}

#[test]
fn a_folder_that_cannot_be_listed_fails_alone() {
    let world = World::new();
    world.drive.put_many([("a/x", "1"), ("b/x", "2"), ("c/x", "3")]);
    world.drive.deny("a", "read");
    world.drive.fault(Fault::on("list").about("b").reply(200, r#"{"code": 0, "data": {}}"#).forever());
    let outcome = run(&world, "drive files list --folder-token FOLDER --recursive");
    assert_eq!(paths(outcome.assert_error(1, "partial_failure")), ["a", "b", "c", "c/x"]);
    assert_eq!([0, 1].map(|place| outcome.data()["failed"][place]["path"].take()), ["a", "b"]);
}

#[test]
fn a_spent_quota_ends_the_walk() {
    let world = World::new();
    world.drive.put_many([("a/x", "1"), ("b/x", "2")]);
    world.drive.fault(Fault::on("list").skip(1).refuse(429, 99991403).forever());
    let outcome = run(&world, "drive files list --folder-token FOLDER --recursive");
    assert_eq!(outcome.assert_exit(1).error()["subtype"], "quota_exceeded");
    assert_eq!(outcome.data()["failed"].as_array().unwrap().len(), 2);
    assert_eq!(world.drive.calls().to("list"), 2);
}
