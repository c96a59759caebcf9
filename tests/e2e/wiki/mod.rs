//! The wiki commands.
