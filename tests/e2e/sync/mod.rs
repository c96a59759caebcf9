//! `+sync`, and what came with it: previews, ignore rules, backups and the lock.

mod absence;
mod backups;
mod changes;
mod conflicts;
mod excludes;
mod histories;
mod kinds;
mod moves;
mod overlap;
mod preview;
mod races;
mod recovery;
mod strays;

use crate::support::World;

const DELETE: [&str; 2] = ["--delete", "--yes"];

/// The sides are equal, and a further run finds nothing to do.
#[track_caller]
fn assert_at_rest(world: &World) {
    world.assert_sides_equal();
    world.drive.reset_calls();
    world.sync(DELETE).assert_actions(&[]);
    assert!(world.drive.writes().is_empty());
}
