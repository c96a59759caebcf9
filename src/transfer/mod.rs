//! One file up or down: blocks, ranges, checks, and the atomic rename.

mod blocks;
mod download;
mod export;
pub mod import;
mod part;
mod source;
mod upload;

pub use download::Fetched;
pub use export::{Exported, MOST_CALLS_PER_EXPORT};
pub use part::{Part, remove_if_abandoned, rename_without_replacing};
pub use source::Source;
pub use upload::{Destination, Uploaded};

use crate::lark::Client;
use crate::observer::Observer;
use crate::state::State;

#[derive(Clone, Copy)]
pub struct Transfers<'a> {
    pub client: &'a Client,
    pub observer: &'a dyn Observer,
    /// Where a block upload notes how far it has come.
    pub state: &'a State<'a>,
}
