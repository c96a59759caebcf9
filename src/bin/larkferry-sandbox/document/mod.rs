//! An online document: a tree of blocks with its revisions, and its forms as JSON, Markdown and XML.

mod block;
mod history;
pub mod json;
mod kind;
mod media;
pub mod parse;
pub mod render;
pub mod rules;
pub mod select;
mod store;
mod table;
mod text;
mod widget;
pub mod xml;

pub use block::{Block, Body, Visit};
pub use history::History;
pub use kind::BlockKind;
pub use media::{Media, Purpose};
pub use table::{Axis, Table};
pub use text::{Element, Inline, Text};
