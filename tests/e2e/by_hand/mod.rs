//! larkferry as a person uses it at a terminal: links, paths, pipes, tables and slips of the hand.

mod formats;
mod forms;
mod items;
mod links;
mod listing;
mod paths;
mod search;
mod slips;
mod streams;
mod terminal;

use crate::support::{Command, Outcome, World};

/// `line` is split at spaces, and `FOLDER` in it stands for the sandbox's folder.
pub fn command(world: &World, line: &str) -> Command {
    world.command(line.replace("FOLDER", &world.drive.folder).split(' '))
}

#[track_caller]
pub fn run(world: &World, line: &str) -> Outcome {
    command(world, line).run()
}

/// Runs a script, in which `FOLDER` stands for the sandbox's folder, and any command of a pipe can fail it.
#[track_caller]
fn shell(world: &World, script: &str) -> Outcome {
    world.program("bash").args(["-o", "pipefail", "-c", &script.replace("FOLDER", &world.drive.folder)]).run()
}

/// Each line is refused as bad usage, with its phrase, before any call.
#[track_caller]
pub fn assert_refused(world: &World, cases: &[(&str, &str)]) {
    world.drive.reset_calls();
    for (line, phrase) in cases {
        run(world, line).assert_error(2, "validation").assert_says(&[phrase]);
    }
    world.drive.assert_calls(&[]);
}
