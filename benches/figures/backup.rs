//! Checking and restoring a backup.
//!
//! `+verify` of 24 files of 32 MiB takes turns with `openssl dgst -sha256`, which uses one core, and the medians of
//! 7 runs are compared. The files are in the page cache for both. Its memory is that of one run over 100,000 small
//! files.
//!
//! A first pull with a manifest is of small files, 1,000 to a folder, with rates off. The two sizes take turns, and
//! the medians of 3 runs are compared.
//!
//! The restore has 100 documents in 10 folders, and each import task takes 3 s. The service starts 100 tasks a
//! minute, so the least possible is 63 s. The client and the sandbox both run ten times as fast, which keeps the
//! run short and makes the client's own work count ten times over. One run.

use std::cell::RefCell;
use std::time::Duration;

use crate::bench::{Bench, MIB, medians, small_files, timed};
use crate::row::Amount::{Memory, Time};
use crate::row::Row;
use crate::support::{World, noise};

const VERIFY: [&str; 4] = ["drive", "+verify", "--local-dir", "local"];
const LARGE_FILES: u8 = 24;
const SMALL_FILES: usize = 100_000;
const DOCUMENTS: usize = 100;
const FOLDERS: usize = 10;
const SPEED: f64 = 10.0;

pub fn figures(bench: &Bench) -> Vec<Row> {
    let mut rows = vec![verify_speed(bench)];
    rows.extend(many_files(bench));
    rows.push(restore_speed(bench));
    rows
}

fn verify_speed(bench: &Bench) -> Row {
    let world = World::new();
    for seed in 0..LARGE_FILES {
        world.drive.put(&format!("{seed}.bin"), noise(32 * MIB, seed));
    }
    bench.mirror(&world, "+pull", &["--manifest"]);
    let paths: Vec<_> = (0..LARGE_FILES).map(|seed| format!("{seed}.bin")).collect();
    let verify = || {
        let run = bench.run(&world, &VERIFY);
        assert_eq!(run.outcome.summary()["files"], LARGE_FILES);
        run.time
    };
    let openssl =
        || timed(world.program("openssl").cwd(world.local.root()).args(["dgst", "-sha256"]).args(&paths)).0;
    let [ours, theirs] = medians(7, verify, openssl);
    Row::ratio(
        "`+verify` of 24 files of 32 MiB",
        Time(ours),
        (Time(theirs), "`openssl` on one core"),
        crate::hashing::limit(),
    )
}

fn many_files(bench: &Bench) -> [Row; 3] {
    let [few, many] = [SMALL_FILES / 10, SMALL_FILES].map(|files| {
        let mut world = World::new();
        world.rate_scale = 1e6;
        world.drive.put_many(small_files(files, files / 1000));
        world
    });
    let pull = |world: &World| bench.mirror(world, "+pull", &["--manifest", "--quiet"]).time;
    // Each round starts on a new machine. The last is kept for the check.
    let backed_up = RefCell::new(many.second_machine());
    let [small, large] = medians(
        3,
        || pull(&few.second_machine()),
        || {
            backed_up.replace(many.second_machine());
            pull(&backed_up.borrow())
        },
    );
    let run = bench.run(&backed_up.borrow(), &VERIFY);
    assert_eq!(run.outcome.summary()["files"], SMALL_FILES);
    [
        Row::ratio(
            "A first pull with a manifest, 100,000 files",
            Time(large),
            (Time(small), "10,000 files"),
            13.0,
        ),
        Row::plain("`+verify` of 100,000 small files", Time(run.time)),
        Row::at_most("Memory for it", Memory(run.memory), Memory(80 * MIB)),
    ]
}

fn restore_speed(bench: &Bench) -> Row {
    let mut world = World::new();
    world
        .drive
        .documents((0..DOCUMENTS).map(|n| (format!("Folder {}/Document {n}", n % FOLDERS), "Some text.")));
    bench.mirror(&world, "+pull", &["--export", "all", "--manifest"]);
    world.drive.folders().iter().for_each(|folder| world.drive.delete(folder));
    world.drive.set("import_secs", 3);
    world.enforce_rates(SPEED);
    let run = bench.mirror(&world, "+restore", &[]);
    assert_eq!(world.drive.nodes().len(), DOCUMENTS + FOLDERS);
    let baseline = (Time(Duration::from_secs(63).div_f64(SPEED)), "the rate limit and one task");
    Row::ratio(
        "Restoring 100 documents into 10 folders, at ten times the real speed",
        Time(run.time),
        baseline,
        1.25,
    )
}
