//! The `wiki` commands.

mod create;
mod read;

use serde_json::Value;

use crate::support::{Outcome, World};

#[track_caller]
fn wiki<const N: usize>(world: &World, words: [&str; N]) -> Outcome {
    world.command(["wiki"]).args(words).run()
}

/// One field of each entry in a list.
fn column(list: &Value, field: &str) -> Vec<String> {
    list.as_array().unwrap().iter().map(|entry| entry[field].as_str().unwrap().to_owned()).collect()
}
