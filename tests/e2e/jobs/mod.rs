//! What cron and CI jobs need: filters, limits, retried uploads, and thinning a folder out.

mod filters;
mod limits;
mod lists;
mod parents;
mod prune;
mod uploads;

use crate::support::{Outcome, World};

/// `FOLDER` stands for the mirrored folder's token.
fn run(world: &World, line: &str) -> Outcome {
    world.run(line.replace("FOLDER", &world.drive.folder).split(' '))
}
