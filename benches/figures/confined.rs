//! Whether it works with next to nothing.
//!
//! 200 files in 50 folders are pulled, then 200 more are pushed, and the files that both sides hold alike are
//! counted. The empty root holds the binary and the directory, and the environment names no home, configuration or
//! state directory. `unshare` enters it; `taskset` and `prlimit` set the other limits.

use std::fs;

use crate::bench::{Bench, small_files, timed};
use crate::row::Row;
use crate::support::{Command, World};

const FILES: usize = 200;

pub fn figures(bench: &Bench) -> Vec<Row> {
    let in_empty_root = |world: &World| {
        fs::copy(&bench.binary, world.work.path("larkferry")).unwrap();
        let command = world.program("unshare").args(["--map-root-user", "--root=.", "/larkferry"]);
        ["HOME", "LARKFERRY_CONFIG_DIR", "LARKFERRY_STATE_DIR"].into_iter().fold(command, Command::env_remove)
    };
    let on_one_cpu = |world: &World| {
        world.program("taskset").args(["--cpu-list", "0", "prlimit", "--nofile=64"]).args([&bench.binary])
    };
    vec![
        pull_and_push("in an empty root directory", in_empty_root),
        pull_and_push("on one CPU with 64 open files", on_one_cpu),
    ]
}

fn pull_and_push(confinement: &str, larkferry: impl Fn(&World) -> Command) -> Row {
    let world = World::new();
    world.drive.put_many(small_files(FILES, 50));
    timed(larkferry(&world).args(world.mirror_arguments("+pull")));
    small_files(FILES, 50).for_each(|(path, text)| world.local.write(&format!("new/{path}"), text));
    timed(larkferry(&world).args(world.mirror_arguments("+push")));

    let remote = world.drive.tree();
    let alike = world.local.tree().iter().filter(|&(path, text)| remote.get(path) == Some(text)).count();
    Row::exactly(format!("Files pulled and pushed {confinement}"), alike, 2 * FILES)
}
