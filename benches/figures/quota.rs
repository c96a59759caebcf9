//! A month of nightly pulls, of 5,000 items below 384 parents, with a manifest and `--max-listing-age 7d`.
//!
//! The sandbox's clock is put forward a day before each pull. The first night is the first backup. In the idle
//! month nothing changes; in the busy one, each day sees ten edits, a new file and a deletion.

use crate::bench::{Bench, small_files};
use crate::row::Amount::Count;
use crate::row::Row;
use crate::support::World;

const FOLDERS: usize = 383;
const FILES: usize = 5000 - FOLDERS;
const NIGHTS: usize = 30;

pub fn figures(bench: &Bench) -> Vec<Row> {
    let world = World::new();
    let files: Vec<_> = small_files(FILES, FOLDERS).collect();
    world.drive.put_many(files.iter().cloned());
    let night = || {
        world.drive.advance_clock(86_400);
        // By its own clock the client would still believe in its token, and have a call refused.
        std::fs::remove_dir_all(world.config_dir.join("tokens")).ok();
        bench
            .mirror(&world, "+pull", &["--max-listing-age", "7d", "--manifest", "--delete-local", "--yes"])
            .calls
            .billed()
    };
    night();
    let idle: Vec<_> = (1..NIGHTS).map(|_| night()).collect();
    assert_eq!(
        world.run(["drive", "+verify", "--local-dir", "local", "--complete"]).assert_ok().summary()["files"],
        FILES
    );

    let busy_night = |day: usize| {
        let paths = |range: std::ops::Range<usize>| files[range].iter().map(|(path, _)| path);
        paths(day * 100..day * 100 + 10).for_each(|path| world.drive.overwrite(path, "edited"));
        paths(day * 100 + 50..day * 100 + 51).for_each(|path| world.drive.delete(path));
        world.drive.put(&format!("folder-{day:03}/new.txt"), "new");
        night()
    };
    let busy: usize = (0..NIGHTS).map(busy_night).sum();

    let full_walk = (Count(FOLDERS + 1), "a full walk");
    let average = idle.iter().sum::<usize>().div_ceil(idle.len());
    vec![
        Row::at_most(
            "Calls on an idle night, 384 parents and 5,000 items, on average",
            Count(average),
            Count(90),
        )
        .beside(full_walk),
        Row::at_most(
            "The most on any night but the first",
            Count(idle.into_iter().max().unwrap()),
            Count(130),
        )
        .beside(full_walk),
        Row::plain("Calls in 30 nights of ten edits, an addition and a deletion each", Count(busy))
            .beside((Count(NIGHTS * (FOLDERS + 1)), "the full walks alone")),
    ]
}
