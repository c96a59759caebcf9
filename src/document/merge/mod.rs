//! Comparing a Markdown file with its document, block by block, and working out what each should become.
//!
//! Both sides are compared in Markdown's shape (see [`view`](super::markdown::view)), and the result is lifted back
//! to the service's. The file's references must have been resolved.

mod align;
mod base;
pub(super) mod blend;
pub(super) mod carry;
mod decide;
pub(super) mod fingerprint;
mod flattened;
mod highlights;
mod leftovers;
pub(super) mod lift;
mod likeness;
mod lineup;
pub(super) mod lookalikes;
mod loss;
mod moves;
mod pending;
mod phrases;
mod published;
mod repeats;
mod rows;
pub(super) mod sequence;
mod settle;
mod splits;
#[cfg(test)]
mod tests;
mod weave;

pub use base::{Base, Side};
pub(super) use decide::take_over;
pub use decide::{Conflict, Merged, agree, merge, merge_around_conflicts, overwrite};
pub use likeness::share_words;
pub use loss::{Loss, LossKind, losses};

pub use pending::Pending;
pub use settle::settle;
