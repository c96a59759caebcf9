//! Living within the quota: remembered listings, budgets and the journal of runs.

mod aged;
mod damage;
mod doctor;
mod histories;
mod resumed;
mod runs;

use std::fs;
use std::path::PathBuf;

use crate::support::{Outcome, World};

const DAY: i32 = 86_400;
const AGED: [&str; 2] = ["--max-listing-age", "7d"];

/// A Drive with the file `dN/f` in each of this many folders.
fn with_folders(folders: usize) -> World {
    let world = World::new();
    world.drive.put_many((0..folders).map(|number| (format!("d{number}/f"), format!("file {number}"))));
    world
}

/// Only the sandbox's clock moves, so the stored token is dropped, as the client would find it expired.
fn pass_days(world: &World, days: i32) {
    world.drive.advance_clock(days * DAY);
    fs::remove_dir_all(world.config_dir.join("tokens")).ok();
}

/// A day later, a pull that reuses listings. Only its calls are on record.
#[track_caller]
fn night(world: &World, flags: &[&str]) -> Outcome {
    pass_days(world, 1);
    world.drive.reset_calls();
    let outcome = world.mirror("+pull", AGED).args(flags).run();
    outcome.assert_ok();
    outcome
}

/// The one file in the state directory whose name starts so.
#[track_caller]
fn state_file(world: &World, kind: &str) -> PathBuf {
    let paths = fs::read_dir(&world.state_dir).unwrap().map(|entry| entry.unwrap().path());
    let is_match = |path: &PathBuf| path.file_name().unwrap().to_str().unwrap().starts_with(kind);
    let [path] = paths.filter(is_match).collect::<Vec<_>>().try_into().unwrap();
    path
}
