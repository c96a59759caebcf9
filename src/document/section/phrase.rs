//! Replacing matches inside the text of one block.
//!
//! A match of words alone takes on the style around it. One that takes in marks, such as `[ ] Pack` or a
//! link's address, is replaced in the block's Markdown, which is then read again.

use std::ops::Range;

use super::locate::{Found, Locator};
use super::path::{block_at, context_of};
use super::replacement::Replacement;
use crate::document::markdown::inline::InlineContext;
use crate::document::markdown::target;
use crate::document::tree::{Block, BlockKind, Run, Runs, Style, Text};

pub enum Rewritten {
    Text(Text),
    /// The block's marker changed, so these take its place.
    Blocks(Vec<Block>),
}

/// `None` if the replacement is not one that a text can hold.
pub fn replace(
    locator: &Locator,
    block: &Block,
    found: &[Found],
    replacement: Replacement,
) -> Option<Rewritten> {
    if !found.first()?.is_in_one_text() || !block.kind.has_text() {
        return None;
    }
    let path = &found[0].start.path;
    let source = block.source.as_ref()?;
    let is_code = block.kind.is_fenced();
    // A later match may already have cut this text short, and then the Markdown no longer shows it.
    let is_as_written = block_at(locator.view, path).is_some_and(|written| written.text == block.text);
    let has_media = replacement.has_media();
    let taken = Vec::from_iter(found.iter().map(|found| found.bytes.clone()));
    let retyped = |bytes: Range<usize>| locator.retyped(bytes, &taken, replacement.typed);
    if found[0].start.offset.is_none() {
        let own = source.bytes.start..if is_code { source.bytes.end } else { source.text.end };
        let is_readable = is_as_written && !has_media && !(is_code && path.len() > 1);
        let is_whole =
            found[0].bytes.start <= own.start && found[0].bytes.end >= own.end && block.children.is_empty();
        if !is_readable || is_whole {
            return None;
        }
        return replacement.read(&retyped(own)).map(Rewritten::Blocks);
    }

    let ranges: Vec<_> = found.iter().map(offsets).collect();
    let may_be_blocks = ranges[0].start == 0 && context_of(locator.view, path) == InlineContext::Paragraph;
    let words = match replacement.blocks {
        _ if is_code => Text::plain(replacement.typed),
        [] | [Block { kind: BlockKind::Paragraph, .. }] if !replacement.typed.contains('\n') => {
            replacement.read_as_text(replacement.typed)?
        }
        [Block { kind: BlockKind::Paragraph, text, .. }] => text.clone(),
        _ if has_media || may_be_blocks || replacement.typed.contains('\n') => return None,
        _ => replacement.read_as_text(replacement.typed)?,
    };
    let restyled = restyled(&block.text, found, &ranges, &words, replacement.typed);
    let has_marks =
        found.iter().zip(&ranges).any(|(found, range)| !found.is_bare && found.bytes.len() != range.len());
    let reread = if has_marks && is_as_written && !is_code {
        replacement.read_as_text(&retyped(source.text.clone()))
    } else {
        None
    };
    // Marks that lost their partners would be left as text, and make it longer.
    let text =
        reread.map(Text::trimmed_end).filter(|reread| reread.len() <= restyled.len()).unwrap_or(restyled);
    let words = text.to_string();
    let lost_its_start = ranges[0].start == 0 && replacement.typed.is_empty() && !is_code;
    Some(Rewritten::Text(
        text.slice(if lost_its_start { words.len() - words.trim_start().len() } else { 0 }..words.len()),
    ))
}

/// `None` if the replacement is more than words, which is all that a caption holds.
pub fn in_caption(caption: &str, found: &[Found], replacement: Replacement) -> Option<String> {
    if replacement.has_media() || replacement.typed.contains('\n') {
        return None;
    }
    let words = replacement.read_as_text(replacement.typed)?.to_string();
    let mut caption = caption.to_owned();
    for found in found.iter().rev() {
        caption.replace_range(offsets(found), &words);
    }
    Some(caption.trim().to_owned())
}

fn offsets(found: &Found) -> Range<usize> {
    let end = found.end.offset.unwrap_or(0);
    found.start.offset.unwrap_or(0).min(end)..end
}

fn restyled(old: &Text, found: &[Found], ranges: &[Range<usize>], words: &Text, typed: &str) -> Text {
    let (mut new, mut copied) = (Text::default(), 0);
    let (old, mut is_in_equation) = (Runs::of(old), false);
    let is_inside =
        |at: usize| old.within(&(at..at + 1)).any(|(_, span, run)| run.style.maths && span.start < at);
    for (found, range) in found.iter().zip(ranges) {
        join(&mut new, old.slice(&(copied..range.start)), is_in_equation);
        let has_marks = !found.is_bare && found.bytes.len() != range.len();
        let around = range.start.saturating_sub(1)..range.end + 1;
        let mut style = shared_style(&old, if has_marks { around } else { range.clone() });
        // An address that is shown as itself must not go on leading to the old one.
        if style.link == Some(old.slice(range).to_string()) {
            style.link = target::url(&words.to_string());
        }

        if style.code || style.maths {
            let literal = Run { text: typed.to_owned(), style, ..Run::default() };
            join(&mut new, Text { runs: vec![literal] }, is_inside(range.start));
        } else {
            words
                .runs
                .iter()
                .for_each(|run| new.push(Run { style: within(&run.style, &style), ..run.clone() }));
        }
        (copied, is_in_equation) = (range.end, is_inside(range.end));
    }
    join(&mut new, old.slice(&(copied..usize::MAX)), is_in_equation);
    new
}

/// Appends `more`, whose first run may be the rest of the equation that `text` ends in.
fn join(text: &mut Text, mut more: Text, continues_equation: bool) {
    if let Some(last) = text.runs.last_mut().filter(|last| continues_equation && last.style.maths)
        && !more.is_empty()
    {
        last.text.push_str(&more.runs.remove(0).text);
    }
    text.append(more);
}

/// The style that all the runs in a range have.
fn shared_style(text: &Runs, bytes: Range<usize>) -> Style {
    let shared = text.within(&bytes).map(|(.., run)| run.style.clone()).reduce(|a, b| Style {
        bold: a.bold && b.bold,
        italic: a.italic && b.italic,
        struck: a.struck && b.struck,
        underlined: a.underlined && b.underlined,
        code: a.code && b.code,
        maths: a.maths && b.maths,
        link: a.link.filter(|link| b.link.as_ref() == Some(link)),
    });
    shared.unwrap_or_default()
}

fn within(inner: &Style, outer: &Style) -> Style {
    Style {
        bold: inner.bold || outer.bold,
        italic: inner.italic || outer.italic,
        struck: inner.struck || outer.struck,
        underlined: inner.underlined || outer.underlined,
        link: inner.link.clone().or(outer.link.clone()),
        ..inner.clone()
    }
}
