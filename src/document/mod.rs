//! Online documents as values: the block tree, its Markdown, merging and selections. No I/O and no clock.

pub mod comment;
pub mod diff;
pub mod edit;
mod markdown;
mod merge;
mod read_back;
mod refusal;
pub mod revise;
pub mod routes;
pub mod scan;
mod section;
#[cfg(test)]
mod testing;
mod tree;

pub use markdown::{
    Anchor, Anchors, BadMarkdown, DIALECT, FrontMatter, MAX_CELLS, MAX_FILE_BYTES, MAX_TEXT_UNITS,
    MAX_TITLE_CHARACTERS, MarkdownFile, Reference, ReferenceKind, Resolved, TitleFrom, Unpublished, parse,
    render, render_page, slugs,
};
pub use merge::{
    Base, Conflict, Loss, LossKind, Merged, Pending, Side, agree, losses, merge, merge_around_conflicts,
    overwrite, settle, share_words,
};
pub use read_back::{Misfit, read_back, relink, rewrite_body};
pub use refusal::Refusal;
pub use section::{BadSelection, Passage, Rendered, Section};
pub use tree::*;
