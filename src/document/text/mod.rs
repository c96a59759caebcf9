//! Pure text work for the document commands: no I/O, and nothing else of the crate.
//!
//! Documents run to megabytes and are written by anyone, so no scan here returns to text it has passed.

use super::markdown::tag;

pub mod anchor;
pub mod comment;
pub mod diff;
pub mod edit;
mod emphasis;
mod fence;
mod heading;
mod inline;
pub mod preview;
#[cfg(test)]
mod properties;
pub mod resources;
pub mod selection;

pub mod tidy;
pub mod translate;
pub mod warnings;

/// Input that is refused before any call. `Display` gives the cause.
pub trait Refusal: std::fmt::Display {
    /// The flag at fault, with its dashes.
    fn flag(&self) -> &'static str;

    /// The way out.
    fn hint(&self) -> String;
}
