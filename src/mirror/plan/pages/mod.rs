//! Decides what happens to each page. It does no I/O, and the file planner does not know of it.

mod decide;
pub mod inventory;
pub mod layout;
pub mod moves;
mod pairing;
pub mod step;
#[cfg(test)]
mod tests;

pub use decide::decide;
pub use pairing::{Candidates, ambiguous};
