//! `+upload` into a folder that has the name already.

use super::run;
use crate::support::{Fault, Outcome, World};

fn upload(world: &World, text: &str, flags: &str) -> Outcome {
    world.work.write("app.zip", text);
    run(world, format!("drive +upload --file app.zip --folder-token FOLDER {flags}").trim_end())
}

fn texts(world: &World) -> Vec<String> {
    world.drive.nodes().into_iter().filter_map(|node| node.text).collect()
}

#[test]
fn a_retry_makes_no_twin_from_any_machine() {
    let world = World::new();
    let token = upload(&world, "one", "").assert_ok().data()["file_token"].clone();
    for machine in [&world, &world.second_machine()] {
        let again = upload(machine, "one", "").assert_ok().data();
        assert_eq!((&again["file_token"], &again["unchanged"]), (&token, &true.into()));
    }
    assert_eq!(texts(&world), ["one"]);
    world.pull([]).assert_ok();
}

#[test]
fn a_retry_makes_no_twin_while_the_listing_lags() {
    let world = World::new();
    world.drive.switch("listing_lag");
    upload(&world, "one", "").assert_ok();
    upload(&world, "one", "").assert_ok();
    upload(&world, "two", "--if-exists overwrite").assert_ok();
    assert_eq!(texts(&world), ["two"]);
}

#[test]
fn each_choice_does_what_it_says() {
    for (flags, code, held, warnings) in [
        ("", 0, &["old", "new"][..], 1),
        ("--if-exists keep-both", 0, &["old", "new"], 0),
        ("--if-exists overwrite", 0, &["new"], 0),
        ("--if-exists skip", 0, &["old"], 0),
        ("--if-exists fail", 1, &["old"], 0),
    ] {
        let world = World::new();
        let token = world.drive.put("app.zip", "old");
        let outcome = upload(&world, "new", flags);
        assert_eq!(outcome.assert_exit(code).warnings().len(), warnings, "{outcome}");
        assert_eq!(texts(&world), held, "{flags}");
        if code == 0 {
            assert_eq!(outcome.data()["file_token"] == token, held.len() == 1, "{flags}");
        }
        let empty = World::new();
        upload(&empty, "new", flags).assert_ok();
        assert_eq!(texts(&empty), ["new"]);
    }
}

#[test]
fn of_two_namesakes_neither_is_overwritten() {
    let world = World::new();
    upload(&world, "one", "").assert_ok();
    upload(&world, "two", "").assert_ok();
    upload(&world, "three", "--if-exists overwrite").assert_error(2, "ambiguous_match");
    upload(&world, "one", "").assert_ok();
    assert_eq!(texts(&world), ["one", "two"]);
}

#[test]
fn an_app_that_may_only_upload_still_can_unless_it_asks_for_a_look() {
    let world = World::new();
    world.drive.fault(Fault::on("list").refuse(403, 1061004).forever());
    upload(&world, "one", "--if-exists skip").assert_exit(3);
    upload(&world, "one", "").assert_ok().assert_says(&["warning: ", "keep-both"]);
    assert_eq!(texts(&world), ["one"]);
}

#[test]
fn below_a_wiki_page_too() {
    let world = World::new();
    let page = world.drive.document(&format!("{}/Builds", world.drive.wiki_space()), "");
    world.work.write("app.zip", "one");
    let line = format!("drive +upload --file app.zip --wiki-token {}", world.drive.wiki_token(&page));
    run(&world, &line).assert_ok();
    assert_eq!(run(&world, &line).assert_ok().data()["unchanged"], true);
    assert_eq!(world.drive.nodes_below(&page).len(), 1);
}

#[test]
fn the_record_of_format_1_is_understood() {
    let world = World::new();
    world.drive.switch("listing_lag");
    let token = upload(&world, "one", "").assert_ok().data()["file_token"].as_str().unwrap().to_owned();
    let now = world.drive.now().to_string();
    let own = [("boxSample", &*token), ("fldSample", &world.drive.folder), ("1700000000", &now)];
    crate::state::install_sample(&world, "made-1", &own);

    assert_eq!(upload(&world, "one", "").assert_ok().data()["unchanged"], true);
}
