//! The sandbox itself: a lax one would let the client's mistakes through.

mod blocks;
mod client;
mod controls;
mod documents;
mod exports;
mod faults;
mod launch;
mod reading;
mod tokens;
mod writing;
