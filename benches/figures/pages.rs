//! Publishing 100 pages in 10 directories to a Drive folder.
//!
//! Each page has 12 blocks and a link to the next page. The first publish runs against the service's rates, both
//! sides at four times the real ones. Every document must exist before a link to it is written, so the baseline
//! is the folders at 5 a second, then the documents at 3, then one edit for each at 3.

use std::time::Duration;

use crate::bench::{Bench, Run};
use crate::row::Amount::{Count, Time};
use crate::row::Row;
use crate::support::World;

const PAGES: usize = 100;
const DIRECTORIES: usize = 10;
const LISTINGS: usize = DIRECTORIES + 1;
const LINKS: usize = 400;
const RATE_SCALE: f64 = 4.0;

pub fn figures(bench: &Bench) -> Vec<Row> {
    let mut world = World::new();
    (0..PAGES).for_each(|number| world.local.write(&path(number), text(number, "Friday")));
    world.enforce_rates(RATE_SCALE);
    let first = publish(bench, &world);
    assert_eq!(world.drive.nodes().len(), PAGES + DIRECTORIES);

    let idle = publish(bench, &world);
    world.local.write(&path(7), text(7, "Monday"));
    let edited = publish(bench, &world);
    assert!(world.drive.read("part-7/Page 7").contains("Monday"));

    let records = world.drive.mkdir(&format!("{}/Records", world.drive.root()));
    let with_records = |world: &World| bench.mirror(world, "+push", &["--pages", "--records", &records]);
    let on_a_runner = |day| {
        let runner = world.second_machine();
        (0..PAGES).for_each(|number| runner.local.write(&path(number), text(number, "Friday")));
        runner.local.write(&path(7), text(7, day));
        with_records(&runner)
    };
    with_records(&world);
    let (idle_runner, runner) = (on_a_runner("Monday"), on_a_runner("Sunday"));
    assert!(world.drive.read("part-7/Page 7").contains("Sunday"));
    let [few, many] = [LINKS, 10 * LINKS].map(|links| idle_with_links_to_headings(bench, links));

    let least = Duration::from_secs_f64((DIRECTORIES as f64 / 5.0 + 2.0 * PAGES as f64 / 3.0) / RATE_SCALE);
    let (calls, listings) = (|run: &Run| run.calls.billed(), (Count(LISTINGS), "the listings"));
    vec![
        Row::exactly("Calls by `+push --pages`, none of 100 pages changed", calls(&idle), LISTINGS)
            .beside(listings),
        Row::at_most("Calls with one paragraph changed", Count(calls(&edited)), Count(LISTINGS + 5))
            .beside(listings),
        Row::exactly(
            "Calls by a runner with no state and `--records`, idle",
            calls(&idle_runner),
            LISTINGS + 2,
        )
        .beside(listings),
        Row::at_most("Its calls with one paragraph changed", Count(calls(&runner)), Count(LISTINGS + 10))
            .beside(listings),
        Row::at_most("Calls by a first publish of 100 pages", Count(calls(&first)), Count(4 * PAGES)),
        Row::ratio(
            "Its time, at 4× the real rates",
            Time(first.time),
            (Time(least), "creating, then writing"),
            1.15,
        ),
        Row::ratio(
            "An idle push of 4,000 links to as many headings",
            Time(many.time),
            (Time(few.time), "400"),
            12.0,
        ),
    ]
}

fn idle_with_links_to_headings(bench: &Bench, links: usize) -> Run {
    let world = World::new();
    let lines = |line: &dyn Fn(usize) -> String| (0..links).map(line).collect::<String>();
    world.local.write("terms.md", lines(&|number| format!("## Term {number}\n\n")));
    world.local.write("index.md", lines(&|number| format!("[Term {number}](terms.md#term-{number})\n\n")));
    publish(bench, &world);
    publish(bench, &world)
}

fn publish(bench: &Bench, world: &World) -> Run {
    bench.mirror(world, "+push", &["--pages"])
}

fn path(number: usize) -> String {
    format!("part-{}/page-{number}.md", number % DIRECTORIES)
}

fn text(number: usize, day: &str) -> String {
    let section =
        |name| format!("## {name}\n\nAbout **{name}** on page {number}.\n\n- One\n- Two\n- Three\n\n");
    let next = path((number + 1) % PAGES);
    format!(
        "# Page {number}\n\nIt is due {day}.\n\n{}{}See [the next](../{next}).\n",
        section("Plan"),
        section("Risks")
    )
}
