//! Finding things in a text without converting it: code, headings, emphasis, images, and signs of a slip.
//!
//! Documents run to megabytes and are written by anyone, so no scan here returns to text it has passed.

use super::markdown::tag;

pub mod checks;
pub mod code;
pub(super) mod emphasis;
pub(super) mod heading;
pub mod resources;
