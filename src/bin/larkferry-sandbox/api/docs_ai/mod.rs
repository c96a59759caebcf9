//! The undocumented route that creates, reads and edits a document as Markdown or XML.

mod content;
pub mod create;
pub mod fetch;
pub mod update;
