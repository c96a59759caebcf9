//! Bold and italic marks: the combination that Lark cannot keep, and the padding that it exports.

use std::ops::Range;

use super::inline;

const STAR: &[char] = &['*'];
const UNDERSCORE: &[char] = &['_'];
const BOTH: &[char] = &['*', '_'];

/// The ways to write bold and italic at once: opening marks, closing marks, characters barred between.
const BOLD_ITALIC: [(&str, &str, &[char]); 6] = [
    ("***", "***", STAR),
    ("___", "___", UNDERSCORE),
    ("**_", "_**", BOTH),
    ("__*", "*__", BOTH),
    ("_**", "**_", BOTH),
    ("*__", "__*", BOTH),
];

/// Whether text that has been through [`inline::markup_only`] asks for bold and italic at once.
pub fn has_bold_italic(markup: &str) -> bool {
    BOLD_ITALIC.iter().any(|&(open, close, marks)| {
        let mut start = 0;
        markup.split(marks).any(|inner| {
            let (before, rest) = markup.split_at(start);
            start += inner.len() + 1;
            !inner.is_empty()
                && before.ends_with(open)
                && rest[inner.len()..].starts_with(close)
                && inner.trim_ascii().len() == inner.len()
        })
    })
}

/// Turns `** bold **` into `**bold**`, and the same for italics, since padded marks do not render.
pub fn trim_padding(line: &str) -> String {
    let mut trimmed = String::with_capacity(line.len());
    let mut copied = 0;
    let visible = inline::blank_code_spans(line);
    let mut marks = star_marks(&visible, line.len() - skip_bullets(line).len()).peekable();
    while let Some(open) = marks.next() {
        if let Some(close) = marks.next_if(|close| open.len() <= 2 && close.len() == open.len()) {
            trimmed.push_str(&line[copied..open.end]);
            trimmed.push_str(unpadded(&line[open.end..close.start], open.len()));
            copied = close.start;
        }
    }
    trimmed.push_str(&line[copied..]);
    trimmed
}

fn star_marks(line: &str, from: usize) -> impl Iterator<Item = Range<usize>> {
    inline::runs(line, '*')
        .map(|run| run.start + usize::from(inline::ends_in_escape(&line[..run.start]))..run.end)
        .filter(move |run| run.start >= from && !run.is_empty())
}

/// Skips indentation, quote marks and `* ` bullets, whose star opens nothing.
fn skip_bullets(line: &str) -> &str {
    let mut rest = line;
    loop {
        rest = rest.trim_start_matches([' ', '\t', '>']);
        match rest.strip_prefix('*') {
            Some(item) if item.starts_with([' ', '\t']) => rest = item,
            _ => return rest,
        }
    }
}

fn unpadded(inner: &str, stars: usize) -> &str {
    let core = inner.trim_matches(' ');
    let is_product =
        stars == 1 && core.chars().count() == 1 && inner.starts_with(' ') && inner.ends_with(' ');
    // A star or a backslash that came to touch the marks would change what they mean.
    let would_merge = core.is_empty() || core.ends_with(['\\', '*']);
    if is_product || would_merge { inner } else { core }
}
