//! Markdown to blocks, and blocks to Markdown. The dialect is described in `docs/markdown.md`.

mod anchors;
mod blocks;
pub(super) mod cjk;
pub(super) mod dialect;
pub(super) mod escape;
pub(super) mod events;
mod file;
mod footnotes;
pub(super) mod front_matter;
mod grid;
pub(super) mod html;
pub(super) mod inline;
mod limits;
pub(super) mod marks;
mod nest;
mod phrases;
pub(super) mod placeholder;
mod references;
mod remarks;
pub(super) mod render;
mod slug;
pub(super) mod tag;
pub(super) mod target;
#[cfg(test)]
mod tests;
mod title;
mod unpublished;
pub(super) mod view;

pub use anchors::{Anchor, Anchors};
pub use file::{DIALECT, MarkdownFile, parse};
pub use front_matter::FrontMatter;
pub use limits::{BadMarkdown, MAX_CELLS, MAX_FILE_BYTES, MAX_TEXT_UNITS, MAX_TITLE_CHARACTERS};
pub use references::{Reference, ReferenceKind, Resolved};
pub use render::{render, render_page};
pub use slug::slugs;
pub use title::TitleFrom;
pub use unpublished::{Unpublished, UnpublishedPart};
