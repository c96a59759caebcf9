//! Checking and publishing a site.
//!
//! Each page has front matter, a callout, tabs, a table, an include, and links by path and by name. `+check` runs on
//! 100 pages and on 1,000, and the medians of 5 runs are compared. The first publish, of 100 pages in 10 directories,
//! goes to a wiki at four times the real rates. Its baseline is the wiki pages at 100 a minute, and then one edit for
//! each page and each directory's list of sub-pages at 3 a second.

use std::cell::Cell;
use std::time::Duration;

use crate::bench::{Bench, MIB, medians};
use crate::row::Amount::{Memory, Time};
use crate::row::Row;
use crate::support::World;

const DIRECTORIES: usize = 10;
const PUBLISHED: usize = 100;
const RATE_SCALE: f64 = 4.0;

pub fn figures(bench: &Bench) -> Vec<Row> {
    let (mut small, large) = (site(PUBLISHED), site(1000));
    let peak = Cell::new(0);
    let check = |world: &World| {
        let run = bench.run(world, &["drive", "+check", "--site", "--local-dir", "local"]);
        peak.set(peak.get().max(run.memory));
        run.time
    };
    let [small_time, large_time] = medians(5, || check(&small), || check(&large));

    let space = small.drive.wiki_space();
    small.enforce_rates(RATE_SCALE);
    let first =
        bench.run(&small, &["drive", "+push", "--site", "--local-dir", "local", "--wiki-space", &space]);
    let nodes = PUBLISHED + DIRECTORIES;
    assert_eq!(small.drive.wiki_paths(&space).len(), nodes);
    let least = Duration::from_secs_f64(nodes as f64 * (60.0 / 100.0 + 1.0 / 3.0) / RATE_SCALE);
    vec![
        Row::ratio("`+check --site`, 1,000 pages", Time(large_time), (Time(small_time), "100 pages"), 13.0),
        Row::at_most("Memory for it", Memory(peak.get()), Memory(80 * MIB)),
        Row::ratio(
            "A first `+push --site` of 100 pages to a wiki, at 4× the real rates",
            Time(first.time),
            (Time(least), "creating, then writing"),
            1.15,
        ),
    ]
}

fn site(pages: usize) -> World {
    let world = World::new();
    let path = |number: usize| format!("part-{}/page-{number}", number % DIRECTORIES);
    let mut summary = String::new();
    for number in 0..pages {
        let next = (number + 1) % pages;
        let prose = format!("About **page {number}**, in some more words than it needs. ").repeat(10);
        let text = format!(
            "---\ntitle: Page {number}\n---\n\n## Plan\n\n{prose}\n\n!!! note \"Mind\"\n\n    {prose}\n\n\
             === \"One\"\n\n    ```sh\n    --8<-- \"run.sh\"\n    ```\n\n=== \"Two\"\n\n    {prose}\n\n\
             | Day | Why |\n|---|---|\n| 1 | {prose} |\n\nSee [the next](../{}.html) and [[page-{next}]].\n",
            path(next)
        );
        world.local.write(&format!("{}.md", path(number)), text);
        summary += &format!("- [Page {number}]({}.md)\n", path(number));
    }
    world.local.write("SUMMARY.md", summary);
    world.local.write("run.sh", "make\nmake install\n");
    world
}
