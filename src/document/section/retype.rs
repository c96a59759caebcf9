//! Replacing matches that take in the marks of a container, such as one line of a quote with its `>`.
//!
//! They are replaced in the Markdown of the outermost blocks that hold them, which is then read again.

use std::ops::Range;

use super::locate::{Found, LINE_PREFIX, Locator};
use super::path::block_at;
use super::replacement::Replacement;
use super::span::Span;
use crate::document::tree::{Block, BlockKind};

pub fn is_needed(locator: &Locator, found: &Found, typed: &str) -> bool {
    let Some(last) = block_at(locator.view, &found.end.path) else { return false };
    if found.is_bare {
        return false;
    }
    let is_one_block = found.start.path == found.end.path;
    let is_part = last.bytes().start < found.bytes.start || found.bytes.end < last.bytes().end;
    let is_caption = found.start.offset.is_some() && found.end.offset.is_some();
    if is_one_block
        && is_part
        && !is_caption
        && matches!(last.kind, BlockKind::Image(_) | BlockKind::Callout(_))
    {
        return true;
    }
    if is_some_lines_of_a_fold(locator, found) {
        return true;
    }
    let starts_line = found.bytes.start == 0 || locator.markdown[..found.bytes.start].ends_with('\n');
    let repeats_prefix = |prefix: &char| {
        typed.starts_with(*prefix) && locator.markdown[found.bytes.start..].starts_with(*prefix)
    };
    if starts_line && found.start.path.len() > 1 && LINE_PREFIX.iter().any(repeats_prefix) {
        return true;
    }
    let is_in_table = |path: &[usize]| {
        let mut ancestors = (1..path.len()).filter_map(|length| block_at(locator.view, &path[..length]));
        ancestors.any(|block| matches!(block.kind, BlockKind::Table { .. }))
    };
    locator.is_whole_lines(found)
        && !is_in_table(&found.start.path)
        && !is_in_table(&found.end.path)
        && Span::of(locator.view, found).is_err()
}

/// Whether a match takes in one of the tags of a `<details>`, but not all of it.
fn is_some_lines_of_a_fold(locator: &Locator, found: &Found) -> bool {
    let Some(first) = block_at(locator.view, &found.start.path) else { return false };
    let is_fold = first.kind == BlockKind::Paragraph && !first.children.is_empty();
    let is_whole = found.bytes.start <= first.bytes().start && first.bytes().end <= found.bytes.end;
    is_fold && !is_whole && locator.is_whole_lines(found)
}

/// The outermost blocks that go, and those that take their place.
pub fn replace(
    locator: &Locator,
    found: &[Found],
    replacement: Replacement,
) -> Option<(Range<usize>, Vec<Block>)> {
    let blocks = *found.first()?.start.path.first()?..found.last()?.end.path.first()? + 1;
    let bytes = locator.view[blocks.start].bytes().start..locator.view[blocks.end - 1].bytes().end;
    let taken = |found: &Found| {
        // A line that is left empty would end its quote.
        let takes_line = replacement.typed.is_empty()
            && locator.markdown[..found.bytes.start].ends_with('\n')
            && locator.markdown[found.bytes.end..].starts_with('\n');
        found.bytes.start..found.bytes.end + usize::from(takes_line)
    };
    let markdown = locator.retyped(bytes, &Vec::from_iter(found.iter().map(taken)), replacement.typed);
    Some((blocks, replacement.read(&markdown)?))
}
