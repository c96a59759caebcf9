//! Every document arrives, under a name that lasts.

use super::MARKDOWN;
use crate::support::{Put, World};

fn document(world: &World, title: &str, token: &str, created: u32) {
    world.drive.add(Put::named("", title).kind("docx").token(token).content(token).times(created, created));
}

#[test]
fn namesakes_slashes_and_clashes_with_files_all_arrive_under_the_same_names_on_any_machine() {
    let world = World::new();
    document(&world, "Plan", "boxcnDupB", 200);
    document(&world, "Plan", "first", 100);
    document(&world, "Q1/Q2", "slashed", 100);
    document(&world, "", "nameless", 100);
    document(&world, "README", "boxcnDupC", 100);
    world.drive.put("README.md", "a real file");
    let expected = [
        ("Plan.md", "first"),
        ("Plan__lark_15ce21e5e1a2.md", "boxcnDupB"),
        ("Q1／Q2.md", "slashed"),
        ("Untitled.md", "nameless"),
        ("README.md", "a real file"),
        ("README__lark_d7520e5f3370.md", "boxcnDupC"),
    ];

    for machine in [&world, &world, &world.second_machine()] {
        machine.pull(["--export", "docx=md", "--delete-local", "--yes"]).assert_ok();
        machine.assert_local_holds(&expected);
    }
}

#[test]
fn a_copy_keeps_its_name_when_a_namesake_comes_or_goes() {
    let world = World::new();
    document(&world, "Plan", "held", 200);
    world.pull(MARKDOWN).assert_ok();

    document(&world, "Plan", "boxcnDupB", 100);
    world.pull(MARKDOWN).assert_ok();
    world.assert_local_holds(&[("Plan.md", "held"), ("Plan__lark_15ce21e5e1a2.md", "boxcnDupB")]);

    world.drive.delete("held");
    world.pull(["--export", "docx=md", "--delete-local", "--yes"]).assert_ok();
    world.assert_local_holds(&[("Plan__lark_15ce21e5e1a2.md", "boxcnDupB")]);
}

#[test]
fn a_real_file_takes_its_name_from_a_copy() {
    let world = World::new();
    document(&world, "Plan", "boxcnDupB", 100);
    world.pull(MARKDOWN).assert_ok();
    world.drive.put("Plan.md", "a real file");

    world.pull(MARKDOWN).assert_ok();

    world.assert_local_holds(&[("Plan.md", "a real file"), ("Plan__lark_15ce21e5e1a2.md", "boxcnDupB")]);
}
