//! Replacing matches inside the text of one block.
//!
//! A match of words alone takes on the style around it. One that takes in marks, such as `[ ] Pack` or part of a
//! link's address, is replaced in the block's Markdown, which is then read again.

use std::ops::Range;

use super::locate::{Found, Locator, block_at};
use crate::document::markdown::inline::InlineContext;
use crate::document::markdown::{Resolved, parse};
use crate::document::tree::{Block, BlockKind, Run, Runs, Style, Text};

#[derive(Clone, Copy)]
pub struct Replacement<'a> {
    pub typed: &'a str,
    pub blocks: &'a [Block],
}

pub enum Replaced {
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
) -> Option<Replaced> {
    let path = &found.first()?.start.path;
    let source = block.source.as_ref()?;
    let is_code = matches!(block.kind, BlockKind::Code(_));
    // A later match may already have cut this text short, and then the Markdown no longer shows it.
    let is_as_written = block_at(locator.view, path).is_some_and(|written| written.text == block.text);
    let has_media = Block::walk_all(replacement.blocks).any(|block| block.kind.media().is_some());
    let retyped = |bytes: Range<usize>| {
        let (mut markdown, mut copied) = (String::new(), bytes.start);
        for found in found {
            markdown.extend([
                &locator.markdown[copied..found.bytes.start.clamp(copied, bytes.end)],
                replacement.typed,
            ]);
            copied = found.bytes.end.clamp(copied, bytes.end);
        }
        markdown + &locator.markdown[copied..bytes.end]
    };
    if found[0].start.offset.is_none() {
        let own = source.bytes.start..if is_code { source.bytes.end } else { source.text.end };
        let is_readable = is_as_written && !has_media && !(is_code && path.len() > 1);
        let is_whole =
            found[0].bytes.start <= own.start && found[0].bytes.end >= own.end && block.children.is_empty();
        return (is_readable && !is_whole).then(|| blocks_of(&retyped(own)).map(Replaced::Blocks)).flatten();
    }

    let ranges: Vec<_> = found.iter().map(offsets).collect();
    let may_be_blocks = ranges[0].start == 0 && locator.place(path) == InlineContext::Paragraph;
    let words = match replacement.blocks {
        _ if is_code => Text::plain(replacement.typed),
        [] | [Block { kind: BlockKind::Paragraph, .. }] if !replacement.typed.contains('\n') => {
            text_of(replacement.typed)?
        }
        [Block { kind: BlockKind::Paragraph, text, .. }] => text.clone(),
        _ if has_media || may_be_blocks || replacement.typed.contains('\n') => return None,
        _ => text_of(replacement.typed)?,
    };
    let restyled = restyled(&block.text, found, &ranges, &words, replacement.typed);
    let has_marks =
        found.iter().zip(&ranges).any(|(found, range)| !found.is_bare && found.bytes.len() != range.len());
    let reread =
        (has_marks && is_as_written && !is_code).then(|| text_of(&retyped(source.text.clone()))).flatten();
    // Marks that lost their partners would be left as text, and make it longer.
    let text =
        reread.map(Text::trimmed_end).filter(|reread| reread.len() <= restyled.len()).unwrap_or(restyled);
    let words = text.to_string();
    let lost_its_start = ranges[0].start == 0 && replacement.typed.is_empty() && !is_code;
    Some(Replaced::Text(
        text.slice(if lost_its_start { words.len() - words.trim_start().len() } else { 0 }..words.len()),
    ))
}

fn offsets(found: &Found) -> Range<usize> {
    let end = found.end.offset.unwrap_or(0);
    found.start.offset.unwrap_or(0).min(end)..end
}

fn blocks_of(markdown: &str) -> Option<Vec<Block>> {
    let mut document = parse(markdown).ok()?;
    document.resolve(&mut |_| Resolved::Missing);
    Some(document.blocks)
}

/// One line of Markdown as the middle of a paragraph, with the spaces at its ends.
fn text_of(markdown: &str) -> Option<Text> {
    // The comma keeps `# 1` from starting a heading, and does not keep `**` from opening.
    let [block] = &blocks_of(&format!(",{markdown}&#44;"))?[..] else { return None };
    block.text.to_string().ends_with(',').then(|| block.text.slice(1..block.text.len() - 1))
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
        let style = shared_style(&old, if has_marks { around } else { range.clone() });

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
