//! The service: pacing, retries, and one typed function per endpoint.

pub mod blocks;
mod call;
mod client;
pub mod codes;
pub mod documents;
pub mod download;
pub mod export;
pub mod generic;
pub mod import;
mod listing;
pub mod media;
pub mod metadata;
mod meter;
mod pacer;
pub mod paging;
pub mod permissions;
pub mod reply;
pub mod search;
pub mod task;
pub mod tree;
mod types;
pub mod upload;
mod user;
pub mod versions;
pub mod wiki;

pub use call::{Call, Endpoint, Overlap, Repeat};
pub use client::{Attempts, Client};
pub use meter::{Meter, Stats};
pub use types::{Entry, NodeType, Timestamp, Token};
