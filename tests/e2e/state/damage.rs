//! State that is damaged or cannot be kept costs calls and a warning, never a wrong answer.

use std::fs;

use super::{let_local_files_settle, store};
use crate::support::{Fault, Local, World, noise, numbered};

const KINDS: [&str; 3] = ["base", "local", "remote"];

/// All three stores hold records, and each side has since edited a file.
fn with_an_edit_on_each_side() -> World {
    let world = World::synced(&[("mine", "one"), ("theirs", "one")]);
    let_local_files_settle();
    world.sync([]).assert_ok();
    world.local.write("mine", "two");
    world.drive.overwrite("theirs", "two");
    world
}

#[test]
fn a_store_that_is_cut_at_any_byte_gives_no_wrong_answer() {
    let world = with_an_edit_on_each_side();
    let whole = KINDS.map(|kind| store(&world, kind)).map(|path| (fs::read(&path).unwrap(), path));
    let longest = whole.iter().map(|(bytes, _)| bytes.len()).max().unwrap();

    for length in 0..longest {
        whole.iter().for_each(|(bytes, path)| fs::write(path, &bytes[..length.min(bytes.len())]).unwrap());
        let preview = world.sync(["--preview", "--delete", "--on-conflict", "keep-both"]);

        assert_eq!(
            preview.assert_ok().data()["diff"]["modified"].as_array().unwrap().len(),
            2,
            "cut at {length}"
        );
        // A whole base tells each side's edit from a conflict, and part of one is never used.
        let conflicts = if length < whole[0].0.len() { 2 } else { 0 };
        assert_eq!(preview.summary()["conflicts"], conflicts, "cut at {length}");
    }
}

#[test]
fn garbage_costs_a_warning_and_is_replaced() {
    let world = with_an_edit_on_each_side();
    KINDS.iter().for_each(|kind| fs::write(store(&world, kind), noise(5000, 1)).unwrap());

    let sync = world.sync([]);

    assert_eq!(sync.assert_ok().stderr.matches("is damaged").count(), 3);
    assert_eq!(world.local.tree().into_values().collect::<Vec<_>>(), ["one", "two", "two", "one"]);
    assert_eq!(world.sync([]).assert_actions(&[]).stderr, "");
}

#[test]
fn a_run_that_fails_early_does_not_make_a_damaged_base_look_whole() {
    let world = World::synced(&[("a", "one")]);
    let path = store(&world, "base");
    let whole = fs::read_to_string(&path).unwrap();
    let record = whole.lines().last().unwrap();
    fs::write(&path, format!("{whole}{record}\na later record, now lost\n")).unwrap();
    world.drive.fault(Fault::on("list").refuse(403, 1_061_004));
    world.sync([]).assert_exit(3);
    world.local.write("a", "two");

    assert_eq!(world.sync([]).summary()["conflicts"], 1);
}

#[test]
fn a_record_with_one_altered_digit_is_not_believed() {
    let world = World::synced(&[("a", "one")]);
    world.local.write("a", "two");
    let [one, two] = ["one", "two"].map(|text| crate::support::content::sha256(text.as_bytes()));
    let path = store(&world, "remote");
    fs::write(&path, fs::read_to_string(&path).unwrap().replace(&one, &two)).unwrap();

    assert_eq!(world.status([]).assert_says(&["is damaged"]).bucket("modified"), ["a"]);
}

#[test]
fn a_store_from_a_later_version_is_left_untouched_and_nothing_is_deleted() {
    let later = "{\"format\":2,\"records\":\"of another kind\"}\nwhatever follows\n";
    let world = with_an_edit_on_each_side();
    KINDS.iter().for_each(|kind| fs::write(store(&world, kind), later).unwrap());
    world.local.remove("mine");

    world.sync(["--delete", "--yes"]).assert_ok().assert_says(&["later larkferry"]);

    assert_eq!(KINDS.map(|kind| fs::read_to_string(store(&world, kind)).unwrap()), [later; 3]);
    assert_eq!(world.local.read("mine"), "one");
}

#[test]
fn a_base_that_cannot_be_written_is_not_trusted() {
    let world = World::synced(&[("a", "one"), ("b", "one")]);
    let state = Local::create(world.state_dir.clone());
    state.paths().iter().for_each(|path| state.set_mode(path, 0o400));
    state.set_mode("", 0o500);
    world.local.remove("a");

    let sync = world.mirror_unprivileged("+sync", ["--delete", "--yes"]).run();

    state.set_mode("", 0o700);
    assert_eq!(
        sync.assert_actions(&[("a", "downloaded")]).assert_says(&["LARKFERRY_STATE_DIR"]).warnings().len(),
        1
    );
}

#[test]
fn with_no_home_directory_a_run_works_and_warns_once() {
    let world = World::new();
    world.drive.put("theirs", "text");
    world.local.write("mine", "text");
    let homeless = ["HOME", "LARKFERRY_STATE_DIR", "LARKFERRY_CONFIG_DIR"]
        .iter()
        .fold(world.mirror("+sync", []), |command, name| command.env_remove(name));

    assert_eq!(homeless.run().assert_ok().assert_says(&["no home directory"]).warnings().len(), 1);

    world.assert_both_hold(&[("mine", "text"), ("theirs", "text")]);
    assert_eq!(world.work.paths().len(), 2);
}

#[test]
fn runs_that_share_the_stores_damage_none_and_each_gains_from_all() {
    let world = World::new();
    world.drive.put_many(numbered(120, 4));
    let checkouts = [0, 1, 2, 3].map(|_| world.second_checkout());
    let own_folder =
        |number| ["--exclude".to_owned(), "/*".into(), "--exclude".into(), format!("!/d{number}")];

    let mut runs = Vec::new();
    for (number, checkout) in checkouts.iter().enumerate() {
        runs.push(checkout.mirror("+pull", []).args(own_folder(number)).spawn());
        runs.push(checkout.mirror("+status", []).spawn());
    }

    for outcome in runs.into_iter().map(|running| running.wait()) {
        assert!(!outcome.stderr.contains("warning:"), "{outcome}");
    }
    world.local.write_many(&numbered(120, 4));
    world.drive.reset_calls();
    assert_eq!(world.status([]).bucket("unchanged").len(), 120);
    world.drive.assert_calls(&[("list", 5)]);
}
