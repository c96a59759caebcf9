//! Online documents as values: the block tree, its Markdown, merging and selections. No I/O and no clock.

mod markdown;
mod merge;
mod read_back;
mod section;
#[cfg(test)]
mod testing;
pub mod text;
mod tree;

#[allow(unused_imports)]
pub use markdown::{
    Anchor, Anchors, BadMarkdown, DIALECT, FrontMatter, MAX_FILE_BYTES, MAX_TEXT_UNITS, MAX_TITLE_CHARACTERS,
    MarkdownFile, Reference, ReferenceKind, Resolved, TitleFrom, Unpublished, UnpublishedPart, parse, render,
    render_page, slug, slugs,
};
pub use merge::{Base, Conflict, Loss, LossKind, Merged, Side, agree, losses, merge, overwrite, settle};
pub use read_back::{Misfit, read_back, relink, rewrite_body};
pub use section::{BadSelection, Rendered};
pub use text::checks::v1_only_tag;
pub use tree::*;
