//! Tags: HTML's, and those by which Lark's own Markdown carries callouts, whiteboards and attachments.

use std::ops::Range;

/// An opening tag, known by the text between its name and its `>`.
#[derive(Clone, Copy)]
pub struct Tag<'a> {
    start: usize,
    attributes: &'a str,
    pub closed: bool,
}

/// The tags that start with `opening`, such as `<file`, which `<file-view>` does not.
pub fn find<'a>(text: &'a str, opening: &'a str) -> impl Iterator<Item = Tag<'a>> {
    text.match_indices(opening).filter_map(move |(at, _)| {
        let start = at + opening.len();
        let rest = &text[start..];
        rest.starts_with(|next: char| next.is_whitespace() || matches!(next, '/' | '>')).then(|| {
            // Stopping at `<` too keeps a flood of unclosed tags from being read once for each.
            let (attributes, after) = rest.split_at(rest.find(['<', '>']).unwrap_or(rest.len()));
            Tag { start, attributes, closed: after.starts_with('>') }
        })
    })
}

impl<'a> Tag<'a> {
    pub fn has_attributes(&self) -> bool {
        self.attributes.contains('=')
    }

    pub fn has(&self, name: &str) -> bool {
        self.after_equals(name).is_some()
    }

    /// The value of an attribute in single or double quotes.
    pub fn value(&self, name: &str) -> Option<&'a str> {
        self.locate(name).map(|(value, _)| value)
    }

    /// An attribute's quoted value, and where that lies in the text that was searched.
    pub fn locate(&self, name: &str) -> Option<(&'a str, Range<usize>)> {
        let quoted = self.after_equals(name)?;
        let quote = quoted.chars().next().filter(|quote| matches!(quote, '"' | '\''))?;
        let (value, _) = quoted[1..].split_once(quote)?;
        let start = self.end() - quoted.len() + 1;
        Some((value, start..start + value.len()))
    }

    /// Where the attributes end in the text that was searched.
    pub fn end(&self) -> usize {
        self.start + self.attributes.len()
    }

    fn after_equals(&self, name: &str) -> Option<&'a str> {
        self.attributes.match_indices(name).find_map(|(at, _)| {
            let (before, rest) = self.attributes.split_at(at);
            let value = rest[name.len()..].trim_start().strip_prefix('=')?;
            before.ends_with(char::is_whitespace).then(|| value.trim_start())
        })
    }
}
