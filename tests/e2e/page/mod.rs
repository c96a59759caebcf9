//! One page: what arrives, how it is updated, and what races, kills and refusals do to it.

mod both_ways;
mod content;
mod dialect;
mod histories;
mod images;
mod kills;
mod merging;
mod parts;
mod races;
mod records;
mod switches;
mod updates;

use crate::support::documents::BlockView;
use crate::support::{Command, Outcome, World};

/// The file, and the title by which the sandbox finds its document.
const FILE: &str = "plan.md";
const PLAN: &str = "Plan";

const THREE: &str = "First paragraph.\n\nThe report is due Friday at noon.\n\nLast paragraph.\n";

fn pages(world: &World, verb: &str, flags: &[&str]) -> Command {
    world.mirror(verb, ["--pages"].into_iter().chain(flags.iter().copied()))
}

#[track_caller]
fn push(world: &World, flags: &[&str]) -> Outcome {
    pages(world, "+push", flags).run()
}

#[track_caller]
fn pull(world: &World, flags: &[&str]) -> Outcome {
    pages(world, "+pull", flags).run()
}

#[track_caller]
fn sync(world: &World, flags: &[&str]) -> Outcome {
    pages(world, "+sync", flags).run()
}

/// The file is written, and nothing has run.
fn drafted(body: &str) -> World {
    let world = World::new();
    world.local.write(FILE, format!("# {PLAN}\n\n{body}"));
    world
}

/// No calls are on record.
#[track_caller]
fn published(body: &str) -> World {
    let world = drafted(body);
    push(&world, &[]).assert_ok();
    world.drive.reset_calls();
    world
}

#[track_caller]
fn edit_file(world: &World, old: &str, new: &str) {
    let text = world.local.read(FILE);
    assert!(text.contains(old), "{old:?} is not in {text:?}");
    world.local.write(FILE, text.replacen(old, new, 1));
}

/// Of every block that has any.
#[track_caller]
fn texts(world: &World) -> Vec<String> {
    world.drive.all_blocks(PLAN).into_iter().map(|block| block.text).filter(|text| !text.is_empty()).collect()
}

#[track_caller]
fn blocks_of_kind(world: &World, kind: &str) -> Vec<BlockView> {
    world.drive.all_blocks(PLAN).into_iter().filter(|block| block.kind == kind).collect()
}

fn conflict_copies(world: &World) -> Vec<String> {
    let paths = world.local.paths().into_iter();
    paths.filter(|path| path.contains("__lark_conflict_")).map(|path| world.local.read(&path)).collect()
}

/// Neither way has anything left to write.
#[track_caller]
fn assert_at_rest(world: &World) {
    let files = world.local.tree();
    world.drive.reset_calls();
    sync(world, &[]).assert_ok();
    assert_eq!(world.drive.writes().iter().map(|call| &call.body).collect::<Vec<_>>(), [""; 0]);
    assert_eq!(world.local.tree(), files);
}

fn cell(row: usize, column: usize) -> String {
    format!("r{row}c{column}")
}

/// The first row is its header.
fn table(rows: usize, columns: usize) -> String {
    let line = |row| {
        format!("| {} |\n", (0..columns).map(|column| cell(row, column)).collect::<Vec<_>>().join(" | "))
    };
    line(0) + &"|---".repeat(columns) + "|\n" + &(1..rows).map(line).collect::<String>()
}

fn cells(rows: usize, columns: usize) -> Vec<String> {
    (0..rows * columns).map(|position| cell(position / columns, position % columns)).collect()
}

fn paragraphs(count: usize) -> Vec<String> {
    (1..=count).map(|number| format!("Paragraph {number}.")).collect()
}
