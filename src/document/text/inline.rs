//! Code spans and backslash escapes: the parts of a line that only look like markup.

use std::collections::HashMap;
use std::iter;
use std::ops::Range;

use super::fence;

/// The byte ranges of the unbroken runs of an ASCII `mark`.
pub fn runs(line: &str, mark: char) -> impl Iterator<Item = Range<usize>> {
    let mut end = 0;
    iter::from_fn(move || {
        let start = end + line[end..].find(mark)?;
        end = line.len() - line[start..].trim_start_matches(mark).len();
        Some(start..end)
    })
}

/// The line with each code span overwritten by as many spaces, so that offsets still hold.
pub fn blank_code_spans(line: &str) -> String {
    // Knowing where each length last occurs spares an unmatched run a search to the end of the line.
    let mut last_start = HashMap::new();
    for run in runs(line, '`') {
        last_start.insert(run.len(), run.start);
    }
    let mut blanked = String::with_capacity(line.len());
    let mut runs = runs(line, '`');
    while let Some(open) = runs.next() {
        if last_start.get(&open.len()) != Some(&open.start)
            && let Some(close) = runs.find(|run| run.len() == open.len())
        {
            blanked.push_str(&line[blanked.len()..open.start]);
            blanked.extend(iter::repeat_n(' ', close.end - open.start));
        }
    }
    blanked.push_str(&line[blanked.len()..]);
    blanked
}

/// Whether a character that follows `before` is escaped by it.
pub fn ends_in_escape(before: &str) -> bool {
    (before.len() - before.trim_end_matches('\\').len()) % 2 == 1
}

/// What is left of Markdown once fences are emptied, code spans blanked and escaped marks dropped.
pub fn markup_only(markdown: &str) -> String {
    let mut markup = String::with_capacity(markdown.len());
    for line in fence::lines(markdown) {
        if line.is_prose() {
            push_unescaped(&mut markup, &blank_code_spans(line.text));
        }
        markup.push('\n');
    }
    markup
}

fn push_unescaped(markup: &mut String, line: &str) {
    let mut characters = line.chars().peekable();
    while let Some(character) = characters.next() {
        if character != '\\' || characters.next_if(char::is_ascii_punctuation).is_none() {
            markup.push(character);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_code_span_ends_at_the_next_run_of_its_own_length() {
        for (line, blanked) in [
            ("a `b` c", "a     c"),
            ("``a ` b`` `", "          `"),
            ("``` a `é` b", "``` a      b"),
            ("` a `` b", "` a `` b"),
        ] {
            assert_eq!(blank_code_spans(line), blanked);
        }
    }

    #[test]
    fn only_punctuation_can_be_escaped() {
        assert_eq!(markup_only(r"a\*b\\*c\d\"), "ab*c\\d\\\n");
    }
}
