//! The sandbox itself: a lax one would let the client's mistakes through.

mod blocks;
mod client;
mod comments;
mod controls;
mod documents;
mod exports;
mod faults;
mod imports;
mod launch;
mod reading;
mod sharing;
mod tokens;
mod wikis;
mod writing;
