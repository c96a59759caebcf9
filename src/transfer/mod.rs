//! One file up or down: blocks, ranges, checks, and the atomic rename.

mod blocks;
mod destination;
mod download;
mod export;
pub mod import;
mod part;
mod receiver;
mod sink;
mod source;
mod upload;

pub use destination::Destination;
pub use export::{Exported, MOST_CALLS_PER_EXPORT};
pub use part::{Part, remove_if_abandoned, rename_without_replacing};
pub use receiver::{Fetched, Received};
pub use sink::Sink;
pub use source::Source;
pub use upload::Uploaded;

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
