//! The store of listings: its format, and what its loss costs.

use std::fs;

use super::{AGED, night, state_file, with_folders};
use crate::support::{Put, World, sample};

#[test]
fn a_damaged_store_costs_calls_and_a_warning() {
    let damages: [fn(String) -> String; 3] = [
        |_| "nonsense".to_owned(),
        |text| text.replace("\"f\"", "\"g\""),
        |text| text[..text.len() / 2].to_owned(),
    ];
    for damage in damages {
        let world = with_folders(10);
        night(&world, &[]);
        let path = state_file(&world, "listings");
        fs::write(&path, damage(fs::read_to_string(&path).unwrap())).unwrap();

        let outcome = night(&world, &["--delete-local", "--yes"]);

        assert_eq!(outcome.assert_says(&["is damaged"]).warnings().len(), 1);
        assert!(world.drive.calls().to("list") > 3);
        world.assert_sides_equal();
        assert_eq!(night(&world, &[]).stderr, "");
    }
}

#[test]
fn with_no_state_directory_every_run_lists_afresh_and_warns_once() {
    let world = with_folders(5);
    fs::write(&world.state_dir, "a file is in the way").unwrap();
    for _ in 0..2 {
        let outcome = night(&world, &[]);
        assert_eq!((outcome.warnings().len(), world.drive.calls().to("list")), (1, 6), "{outcome}");
    }
    world.assert_sides_equal();
    let listing = world.run(["drive", "files", "list", "--folder-token", &world.drive.folder]);
    assert_eq!(listing.assert_ok().stderr, "");
}

#[test]
fn the_store_of_format_1_opens_whole() {
    let world = World::new();
    let then = 1_700_000_000;
    let add = |put: Put, token| world.drive.add(put.token(token).times(then, then));
    add(Put::at("top").kind("folder"), "fldTop");
    add(Put::at("top/d").kind("folder"), "fldD");
    add(Put::at("top/d/f").content("text"), "boxF");
    let words = ["drive", "+pull", "--local-dir", "local", "--folder-token", "fldTop"];
    world.command(words).args(AGED).run().assert_ok();
    world.local.write("gone", "absent from Drive since the sample's first run");
    world.local.write("stray", "absent from now on");
    fs::write(state_file(&world, "listings"), sample("listings-1")).unwrap();
    world.drive.reset_calls();

    let flags = ["--max-listing-age", "9999w", "--delete-local", "--yes", "--no-trash"];
    let outcome = world.command(words).args(flags).run();

    assert_eq!(outcome.assert_ok().stderr, "");
    assert_eq!(world.local.paths(), ["d/f", "stray"]);
    // The one download asks after the departed file.
    world.drive.assert_calls(&[("batch_meta", 1), ("download", 1)]);
}
