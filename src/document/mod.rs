//! Online documents as values: the block tree, its Markdown, merging and selections. No I/O and no clock.

mod markdown;
pub mod text;
mod tree;

pub use markdown::{
    BadMarkdown, MAX_FILE_BYTES, MarkdownFile, Reference, ReferenceKind, Resolved, TitleFrom, parse, render,
    render_page, slug, slugs,
};
pub use tree::*;
