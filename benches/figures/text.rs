//! Whether matching and warnings take time in proportion to the text.
//!
//! Each text is built to make a naive scan go back over itself, and is run at 1 MB and at 10 MB; the medians of 5
//! runs are compared. Proportional work gives at most about 10×, and quadratic work 100×. The sandbox answers with
//! a prepared reply, so that its own editing is not timed.

use std::time::Duration;

use serde_json::{Value, json};

use crate::bench::{Bench, medians};
use crate::row::Amount::Time;
use crate::row::Row;
use crate::support::{Fault, World};

const MB: usize = 1_000_000;
const LIMIT: f64 = 15.0;

/// What is repeated, and the selection that is looked for in it.
struct Case {
    name: &'static str,
    text: fn(usize) -> String,
    selection: &'static str,
}

const CASES: [Case; 5] = [
    Case { name: "one run of `*`", text: |size| "*".repeat(size), selection: "***" },
    Case { name: "backtick runs that never close", text: unclosed_spans, selection: "x" },
    Case {
        name: "marks and tags that never close",
        text: |size| fill("***a _<callout ", size),
        selection: "a",
    },
    Case { name: "a match on every line", text: |size| fill("a match\n", size), selection: "match" },
    Case {
        name: "many starts and one end",
        text: |size| fill("start\n\n", size) + "end",
        selection: "start...end",
    },
];

pub fn figures(bench: &Bench) -> Vec<Row> {
    let compare = |work: &str, case: &Case, run: fn(&Bench, &Case, usize) -> Duration| {
        let [small, large] = medians(5, || run(bench, case, MB), || run(bench, case, 10 * MB));
        Row::ratio(format!("{work} 10 MB: {}", case.name), Time(large), (Time(small), "1 MB"), LIMIT)
    };
    let previews = CASES.iter().map(|case| compare("Previewing", case, preview));
    previews.chain(CASES.iter().take(3).map(|case| compare("Checking and writing", case, write))).collect()
}

fn preview(bench: &Bench, case: &Case, size: usize) -> Duration {
    let world = answering("fetch_doc", json!({"markdown": (case.text)(size)}));
    update(bench, &world, case, &["--markdown", "new", "--preview"])
}

fn write(bench: &Bench, case: &Case, size: usize) -> Duration {
    let world = answering("update_doc", json!({"success": true}));
    world.work.write("new.md", (case.text)(size));
    update(bench, &world, case, &["--markdown", "@new.md"])
}

fn update(bench: &Bench, world: &World, case: &Case, flags: &[&str]) -> Duration {
    let command = ["docs", "+update", "--doc", "TOKEN", "--mode", "replace_all", "--selection-with-ellipsis"];
    bench.run(world, &[&command[..], &[case.selection, "--api-version", "v1"], flags].concat()).time
}

fn answering(endpoint: &str, payload: Value) -> World {
    let world = World::new();
    world.drive.fault(Fault::on(endpoint).reply(200, json!({"result": payload})));
    world
}

fn fill(unit: &str, size: usize) -> String {
    unit.repeat(size / unit.len())
}

/// Each run is longer than the last, so none has a partner.
fn unclosed_spans(size: usize) -> String {
    (1..(2 * size).isqrt()).flat_map(|length| ["x".to_owned(), "`".repeat(length)]).collect()
}
