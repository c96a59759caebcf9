//! `--preview` prints the real plan.

use serde_json::Value;

use crate::support::{Outcome, World, numbered};

fn with_every_kind_of_change() -> World {
    let names =
        ["mine", "theirs", "both", "gone here", "gone there", "moved here", "moved there", "dir/a", "same"];
    let world = World::synced(&names.map(|name| (name, name)));
    world.local.write_many(&[("mine", "two"), ("both", "mine"), ("new/here", "text"), ("empty", "")]);
    world.drive.put_many([("theirs", "two"), ("both", "theirs"), ("fresh/there", "other")]);
    world.local.remove("gone here");
    world.local.remove("dir");
    world.drive.delete("gone there");
    world.local.rename("moved here", "new/name");
    world.drive.rename("moved there", "renamed");
    world.drive.advance_clock(5);
    world
}

/// Without what only the service can tell.
fn planned_items(outcome: &Outcome) -> Vec<Value> {
    let mut items = outcome.items();
    for item in items.iter_mut().filter_map(Value::as_object_mut) {
        let is_new = ["uploaded", "folder_created"].contains(&item["action"].as_str().unwrap());
        item.retain(|field, _| {
            !(["url", "version", "kept_as"].contains(&field.as_str()) || is_new && field == "file_token")
        });
    }
    items
}

#[test]
fn the_previews_items_equal_the_runs_and_it_changes_nothing() {
    for line in [
        "+sync --delete",
        "+sync --on-conflict local-wins",
        "+pull --delete-local",
        "+pull --if-exists smart",
        "+push --if-exists overwrite --delete-remote",
    ] {
        let (verb, flags) = line.split_once(' ').unwrap();
        let world = with_every_kind_of_change();
        let before = (world.local.tree(), world.local.folders());

        let preview = world.mirror(verb, flags.split(' ')).args(["--preview"]).run();
        assert_eq!((world.local.tree(), world.local.folders()), before);
        assert!(world.drive.writes().is_empty());
        let run = world.mirror(verb, flags.split(' ')).args(["--yes"]).run();

        assert!(run.items().len() >= 8, "{run}");
        assert_eq!(planned_items(&preview), planned_items(&run), "{line}");
        assert_eq!((preview.summary(), preview.code), (run.summary(), run.code));
        assert_eq!([&preview.data()["preview"], &run.data()["preview"]], [&Value::from(true), &Value::Null]);
    }
}

#[test]
fn the_estimate_is_what_a_plain_run_spends() {
    let world = World::synced(&numbered(6, 2));
    world.local.write_many(&[("d0/f0", "edited"), ("new/a", "text")]);
    world.drive.put("theirs", "other text");
    let estimate = world.sync(["--preview"]).data()["estimated_calls"].take();
    world.drive.reset_calls();

    world.sync([]).assert_ok();

    assert_eq!(estimate, world.drive.calls().total);
}

#[test]
fn a_preview_shows_the_plan_that_the_guard_would_refuse() {
    let world = World::synced(&numbered(21, 1));
    world.local.remove("d0");

    let preview = world.push(["--delete-remote", "--preview"]);

    assert_eq!(preview.assert_error(10, "too_many_deletions").summary()["deleted_remote"], 21);
}
