//! The sandbox itself.
