//! The typed tree that stands between Markdown and the service's JSON.

mod block;
mod diagram;
mod elements;
mod facts;
mod json;
pub(super) mod language;
mod merges;
mod percent;
mod rich;
#[cfg(test)]
mod tests;
pub mod widths;

pub use block::{Alert, Block, BlockKind, Document, MAX_DEPTH, Media, Source};

pub use percent::{percent_decode, percent_encode};
pub use rich::{Element, Part, Run, Runs, Spelling, Style, Text, Unsaid, Written};
