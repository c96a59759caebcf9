//! A Drive folder or a wiki as a tree, and the rules for what the service cannot be trusted with.

pub mod evidence;
pub mod history;
pub mod remembered;
pub mod source;
pub mod tasks;
