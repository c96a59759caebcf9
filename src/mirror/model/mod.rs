//! The values that the stages of a run hand to each other.

pub mod identified;
pub mod job;
pub mod node;
pub mod page_options;
pub mod policy;
pub mod session;
pub mod snapshot;
pub mod step;
