//! The commands for one file or folder, and through them the guarantees of every transfer.

mod api;
mod blocks;
mod download;
mod export;
mod grant;
mod ranges;
mod tree;
mod upload;

use crate::by_hand::{assert_refused, command, run};
use crate::support::{Outcome, World};

/// Runs the `next_command` of a report, as a script would.
#[track_caller]
fn run_next(world: &World, outcome: &Outcome) -> Outcome {
    world.program("sh").args(["-c", outcome.data()["next_command"].as_str().unwrap()]).run()
}

#[test]
fn a_dry_run_shows_its_last_request_and_touches_nothing() {
    let world = World::new();
    world.local.write("a", "text");
    for (line, url) in [
        ("drive +upload --file local/a", "drive/v1/files/upload_all"),
        ("drive +download --wiki-token W --output new/a", "drive/v1/files/<obj_token>/download"),
        ("drive +create-folder --name a --if-exists reuse", "drive/v1/files/create_folder"),
        ("drive +move --file-token T --type file", "drive/v1/files/T/move"),
        ("drive +delete --file-token T --type file", "drive/v1/files/T"),
        (
            "drive +export --token T --doc-type docx --file-extension markdown --output-dir new",
            "docs/v1/content",
        ),
        ("drive files list", "drive/v1/files"),
        ("api post a/b --output new/a", "a/b"),
    ] {
        let plan = run(&world, &format!("{line} --dry-run")).assert_ok().data();
        assert_eq!(plan["api"].as_array().unwrap().last().unwrap()["url"], format!("/open-apis/{url}"));
    }
    assert_eq!(world.drive.calls().total, 0);
    assert_eq!(world.work.folders(), ["local"]);
}
