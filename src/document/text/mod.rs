//! Work on text and flags for the document commands, and for the routes that edit Markdown and not blocks.
//!
//! Documents run to megabytes and are written by anyone, so no scan here returns to text it has passed.

use super::markdown::tag;

pub mod anchor;
pub mod checks;
mod code;
pub mod comment;
pub mod diff;
pub mod edit;
mod emphasis;
mod heading;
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
