//! The short commands, in a directory that knows its remote.

mod directions;
mod link;
mod status;
mod trust;

use crate::support::{Outcome, World};

const LINK: &str = ".larkferry.json";

/// Runs in the mirrored directory. `FOLDER` stands for the mirrored folder's token.
fn run(world: &World, line: &str) -> Outcome {
    world.command(line.replace("FOLDER", &world.drive.folder).split(' ')).cwd(world.local.root()).run()
}

/// Both streams go to a terminal of 80 columns, and come back as `stdout`.
fn at_terminal(world: &World, line: &str, typed: &str) -> Outcome {
    let line = format!("stty cols 80; larkferry {line}");
    let script = world.program("script").args(["-qec", &line, "/dev/null"]);
    script.env("NO_COLOR", "1").env("TERM", "dumb").cwd(world.local.root()).stdin(typed).run()
}

/// A clone of a folder that holds these files. No calls are on record.
fn cloned(files: &[(&str, &str)]) -> World {
    let world = World::new();
    world.drive.put_many(files.iter().copied());
    run(&world, "clone FOLDER .").assert_ok();
    world.drive.reset_calls();
    world
}

/// As `git clone` makes it on another machine: the same files, and no state.
fn checkout_of(world: &World) -> World {
    let other = world.second_machine();
    world.local.paths().iter().for_each(|path| other.local.write(path, world.local.bytes(path)));
    other
}
