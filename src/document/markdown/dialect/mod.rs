//! What site generators add to Markdown. `docs/markdown.md` describes it.
//!
//! 1. [`scan`] follows the file's quotes, lists and fences, and offers all that is not code to the [`rules`].
//! 2. What a rule recognises is [`Rewritten`] as characters that mean nothing to Markdown, with a [`Cue`] for what
//!    it means to us.
//! 3. The Markdown parser reads the result, and its events come out mixed with the cues, in the file's own offsets.

mod containers;
mod element;
mod input;
mod prose;
mod rewritten;
mod rule;
pub mod rules;
mod scan;
#[cfg(test)]
mod tests;

pub use containers::Prefixes;
pub use rewritten::Step;
pub use rule::{Cue, Emphasis, Holder, Picture};
pub use scan::scan;
