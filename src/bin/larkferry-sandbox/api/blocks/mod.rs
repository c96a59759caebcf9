//! The documented block API.

mod access;
pub mod adding;
pub mod reading;
pub mod updating;
