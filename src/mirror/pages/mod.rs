//! Markdown files that are paired with documents.
