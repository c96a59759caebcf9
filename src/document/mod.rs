//! Online documents as values: the block tree, its Markdown, merging and selections. No I/O and no clock.

pub mod text;
mod tree;

pub use tree::*;
