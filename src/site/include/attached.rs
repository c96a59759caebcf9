//! The files in a directory of assets that a page links to. They are attached at its end.

use std::collections::HashSet;

use super::escaped;
use crate::document::{MarkdownFile, ReferenceKind, percent_decode, percent_encode};
use crate::rel_path::RelPath;
use crate::site::files::Files;
use crate::site::href;

/// The Markdown of each attachment.
pub fn to(files: &Files, page: &RelPath, text: &str) -> Vec<String> {
    if !files.has_assets() {
        return Vec::new();
    }
    // What cannot be parsed fails its page later, with a line.
    let Ok(file) = MarkdownFile::parse(text.into(), "") else { return Vec::new() };
    let (mut attachments, mut seen) = (Vec::new(), HashSet::new());
    for link in file.document.references() {
        let path = percent_decode(href::split(&link.target).0);
        let is_link = link.kind == ReferenceKind::Link && !link.by_name;
        if is_link && seen.insert(path.clone()) && files.is_attached(page, &link.target) {
            let name = escaped(path.rsplit('/').next().unwrap_or_default());
            let target = percent_encode(&path, |c| c.is_alphanumeric() || "/@._-".contains(c));
            attachments.push(format!("[{name}]({target} \"attachment\")"));
        }
    }
    attachments
}
