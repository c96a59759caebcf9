//! The former place of [`crate::document::text`].

pub use crate::document::text::*;
