//! Backing up 100 online documents, each of whose export tasks takes 3 s.
//!
//! The service starts 100 tasks a minute, so the least possible is 63 s. The client and the sandbox both run ten
//! times as fast, which keeps the run short and makes the client's own work count ten times over. One run.

use std::time::Duration;

use crate::bench::Bench;
use crate::row::Amount::Time;
use crate::row::Row;
use crate::support::World;

const DOCUMENTS: usize = 100;
const SPEED: f64 = 10.0;

pub fn figures(bench: &Bench) -> Vec<Row> {
    let mut world = World::new();
    for n in 0..DOCUMENTS {
        world.drive.document(&format!("Document {n}"), "Some text.");
    }
    world.drive.set("export_secs", 3);
    world.enforce_rates(SPEED);
    let run = bench.mirror(&world, "+pull", &["--export", "docx=docx"]);
    assert_eq!(world.local.paths().len(), DOCUMENTS);
    let baseline = (Time(Duration::from_secs(63).div_f64(SPEED)), "the rate limit and one task");
    vec![Row::ratio("Exporting 100 documents, at ten times the real speed", Time(run.time), baseline, 1.25)]
}
