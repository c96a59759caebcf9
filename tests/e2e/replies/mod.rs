//! Replies that are not what they seem, and the service's own rules.

mod accounts;
mod bodies;
mod codes;
mod downloads;
mod verbose;
mod waits;

use crate::support::{Command, World};

/// Saves a file as `local/saved`, over any that is there.
fn download(world: &World, token: &str) -> Command {
    world.command(["drive", "+download", "--file-token", token, "--output", "local/saved", "--overwrite"])
}
