//! Trees of pages.
