//! Wiki spaces and their pages.

mod page;
pub mod reading;
pub mod writing;
