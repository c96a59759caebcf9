//! With no flag given, no command loses an edit or sends a secret.

mod access;
mod evidence;
mod private;
mod push;
mod rules;
mod trash;

use crate::support::{Outcome, World};

const DELETE_LOCAL: [&str; 2] = ["--delete-local", "--yes"];
const DELETE_REMOTE: [&str; 2] = ["--delete-remote", "--yes"];
const DELETE: [&str; 2] = ["--delete", "--yes"];

/// A mirror command, given as its verb and flags.
#[track_caller]
fn run(world: &World, line: &str) -> Outcome {
    let mut words = line.split(' ');
    world.mirror(words.next().unwrap(), words).run()
}

/// The paths that a report lists as left out for this reason.
#[track_caller]
fn left_out(run: &Outcome, reason: &str) -> Vec<String> {
    let all = run.data()["left_out"].as_array().cloned().unwrap_or_default();
    all.iter()
        .filter(|it| it["reason"] == reason)
        .map(|it| it["rel_path"].as_str().unwrap().to_owned())
        .collect()
}

/// The text of each copy that `trash list` shows.
#[track_caller]
fn trashed(world: &World) -> Vec<String> {
    let copies = world.run(["trash", "list"]).assert_ok().items();
    copies.iter().map(|copy| std::fs::read_to_string(copy["kept_as"].as_str().unwrap()).unwrap()).collect()
}

/// Puts a new directory with these files in the place of the mirrored one.
fn check_out_afresh(world: &World, files: &[(&str, &str)]) {
    world.work.rename("local", &format!("earlier/{}", world.work.folders().len()));
    world.work.mkdir("local");
    world.local.write_many(files);
}
