//! Comparing a Markdown file with its document, block by block, and working out what each should become.
//!
//! Both sides are compared in Markdown's shape (see [`view`](super::markdown::view)), and the result is lifted back
//! to the service's. The file's references must have been resolved.

mod align;
mod base;
pub(super) mod blend;
mod decide;
pub(super) mod fingerprint;
pub(super) mod lift;
mod likeness;
mod loss;
mod rows;
pub(super) mod sequence;
mod settle;
#[cfg(test)]
mod tests;

pub use base::Base;
pub(super) use decide::take_over;
pub use decide::{Conflict, Merged, Side, agree, merge, overwrite};
pub use loss::{Loss, LossKind, losses};
pub use settle::settle;
