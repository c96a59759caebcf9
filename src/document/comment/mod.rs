//! A comment that is about to be posted: what it says, and where it goes.

pub mod anchor;
pub mod content;
