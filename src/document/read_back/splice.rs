//! Replacing ranges of a file's bytes, without losing its line endings, comments or reference definitions.

use std::ops::Range;

use crate::document::markdown::MarkdownFile;

pub struct Splices<'a> {
    file: &'a MarkdownFile,
    splices: Vec<Splice>,
}

struct Splice {
    bytes: Range<usize>,
    /// With line feeds for line endings.
    text: String,
    /// The comments in `bytes` follow the text, instead of moving to the file's end.
    is_inline: bool,
}

impl<'a> Splices<'a> {
    pub fn new(file: &'a MarkdownFile) -> Splices<'a> {
        Splices { file, splices: Vec::new() }
    }

    /// Of those that start at one place, the earlier comes first.
    pub fn replace(&mut self, bytes: Range<usize>, text: String) {
        self.splices.push(Splice { bytes, text, is_inline: false });
    }

    pub fn replace_text(&mut self, bytes: Range<usize>, text: String) {
        self.splices.push(Splice { bytes, text, is_inline: true });
    }

    /// Puts blocks before all that the body holds.
    pub fn open_body(&mut self, blocks: String) {
        let start = self.file.layout.body_start;
        let (above, below) = self.file.text.split_at(start);
        let before = if self.file.has_front_matter() && !above.ends_with(['\n', '\r']) { "\n" } else { "" };
        let after = if below.is_empty() || below.starts_with(['\n', '\r']) { "\n" } else { "\n\n" };
        self.replace(start..start, format!("{before}{blocks}{after}"));
    }

    pub fn apply(mut self) -> String {
        let old = self.file.text.as_str();
        let ending = match old.find(['\r', '\n']).map(|at| &old[at..]) {
            Some(rest) if rest.starts_with("\r\n") => "\r\n",
            Some(rest) if rest.starts_with('\r') => "\r",
            _ => "\n",
        };
        self.splices.sort_by_key(|splice| (splice.bytes.start, !splice.bytes.is_empty()));
        let mut asides = self.file.layout.asides.iter().peekable();
        let (mut new, mut moved, mut copied) = (String::with_capacity(old.len()), Vec::new(), 0);
        for Splice { bytes, text, is_inline } in &self.splices {
            new.push_str(old.get(copied..bytes.start).unwrap_or_default());
            new.push_str(&text.replace('\n', ending));
            while let Some(aside) = asides.next_if(|aside| aside.start < bytes.end) {
                match &old[aside.clone()] {
                    _ if aside.start < bytes.start => {}
                    comment if *is_inline && comment.starts_with('<') && !text.is_empty() => {
                        new.extend([" ", comment])
                    }
                    aside => moved.push(aside),
                }
            }
            copied = copied.max(bytes.end);
        }
        new.push_str(&old[copied..]);
        if self.splices.last().is_some_and(|last| last.bytes.end == old.len() && !last.text.is_empty())
            || !moved.is_empty()
        {
            new.truncate(new.trim_end_matches(['\r', '\n']).len());
            new.extend(moved.into_iter().flat_map(|aside| [ending, ending, aside]).chain([ending]));
        }
        new
    }
}
