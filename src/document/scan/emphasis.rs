//! Bold and italic marks: the combination that Lark cannot keep, and the padding that it exports.

use std::ops::Range;

use pulldown_cmark::{Event, Tag};

use super::code;
use crate::document::markdown::events::live_runs;

/// Whether some words are both bold and italic, as in `***this***` or `**_this_**`.
pub fn has_bold_italic(markdown: &str) -> bool {
    let (mut outer, mut found): (Option<Range<usize>>, _) = (None, false);
    code::parse(markdown, &mut |event, bytes| {
        let Event::Start(tag @ (Tag::Strong | Tag::Emphasis)) = event else {
            outer = None;
            return;
        };
        let (own, other) = if tag == Tag::Strong { (2, 1) } else { (1, 2) };
        if let Some(outer) =
            outer.take().filter(|outer| outer.start + other == bytes.start && outer.end == bytes.end + other)
        {
            let marks = [outer.start, bytes.start].map(|at| char::from(markdown.as_bytes()[at]));
            found = found || !markdown[bytes.start + own..bytes.end - own].contains(marks);
        }
        outer = Some(bytes);
    });
    found
}

/// Turns `** bold **` into `**bold**`, and the same for italics, since padded marks do not render.
pub fn trim_padding(line: &str) -> String {
    let mut trimmed = String::with_capacity(line.len());
    let mut copied = 0;
    let mut marks = idle_stars(line).into_iter().peekable();
    while let Some(open) = marks.next() {
        if let Some(close) = marks.next_if(|close| open.len() <= 2 && close.len() == open.len())
            && is_emphasis(&line[..open.start], &line[open.end..close.start], &line[close.end..], open.len())
        {
            trimmed.extend([&line[copied..open.end], line[open.end..close.start].trim_matches(' ')]);
            copied = close.start;
        }
    }
    trimmed + &line[copied..]
}

/// The runs of stars that the parser takes for text: not code, bullets, or emphasis that works as it is.
fn idle_stars(line: &str) -> Vec<Range<usize>> {
    if !line.contains("* ") && !line.contains(" *") {
        return Vec::new();
    }
    let indent = line.len() - line.trim_ascii_start().len();
    let mut texts: Vec<Range<usize>> = Vec::new();
    code::parse(&line[indent..], &mut |event, bytes| match texts.last_mut() {
        _ if !matches!(event, Event::Text(_)) => {}
        Some(last) if last.end == indent + bytes.start => last.end = indent + bytes.end,
        _ => texts.push(indent + bytes.start..indent + bytes.end),
    });
    let is_text = |run: &Range<usize>| {
        texts
            .get(texts.partition_point(|text| text.end < run.end))
            .is_some_and(|text| text.start <= run.start)
    };
    live_runs(line, '*').filter(is_text).collect()
}

fn is_emphasis(before: &str, inner: &str, after: &str, stars: usize) -> bool {
    let core = inner.trim_matches(' ');
    let is_spaced = inner.starts_with(' ') && inner.ends_with(' ');
    let is_digit = |character: char| character.is_ascii_digit();
    let is_between_numbers = before.trim_end().ends_with(is_digit) && core.starts_with(is_digit);
    let is_product = is_spaced && (is_between_numbers || stars == 1 && core.chars().count() == 1);
    // Stars after a space that touch what follows start something, as in `*.txt and *.md`.
    let touched = after.trim_start_matches(['.', ',', ';', ':', '!', '?', ')']);
    let starts_a_word = touched.starts_with(|next: char| next.is_ascii_graphic())
        && (stars == 1 || !after.starts_with(char::is_alphanumeric));
    // A star or a backslash that came to touch the marks would change what they mean.
    let would_merge = core.is_empty() || core.ends_with(['\\', '*']) || core.starts_with('*');
    !(is_product || inner.ends_with(' ') && starts_a_word || would_merge)
}
