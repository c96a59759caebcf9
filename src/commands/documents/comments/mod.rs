//! The commands that post, list, answer and resolve comments.

pub mod add;
mod anchors;
mod commented;
pub mod list;
mod locate;
mod posted;
mod pretty;
pub mod reply;
pub mod resolve;
