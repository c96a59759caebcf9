//! Replacing ranges of a file's bytes, without losing its line endings, comments or reference definitions.

use std::collections::HashSet;
use std::mem;
use std::ops::Range;

use crate::document::markdown::MarkdownFile;
use crate::sort;

pub struct Splices<'a> {
    file: &'a MarkdownFile,
    splices: Vec<Splice>,
    /// The asides, by their index, that have a place in the new text. The others go to its end.
    placed: HashSet<usize>,
}

pub struct Splice {
    bytes: Range<usize>,
    /// With line feeds for line endings.
    text: String,
    /// The comments in `bytes` follow the text, instead of moving to the file's end.
    is_inline: bool,
}

impl<'a> Splices<'a> {
    pub fn new(file: &'a MarkdownFile) -> Splices<'a> {
        Splices { file, splices: Vec::new(), placed: HashSet::new() }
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

    /// The splices that follow are for bytes that go elsewhere. [`Splices::end_copy`] takes what this returns.
    pub fn begin_copy(&mut self) -> Vec<Splice> {
        mem::take(&mut self.splices)
    }

    /// `bytes` with the splices since [`Splices::begin_copy`], and with line feeds for line endings.
    pub fn end_copy(&mut self, outer: Vec<Splice>, bytes: Range<usize>) -> String {
        let text = self.spliced(bytes, "\n");
        self.splices = outer;
        text.replace("\r\n", "\n").replace('\r', "\n")
    }

    pub fn apply(mut self) -> String {
        let old = self.file.text.as_str();
        let ending = match old.find(['\r', '\n']).map(|at| &old[at..]) {
            Some(rest) if rest.starts_with("\r\n") => "\r\n",
            Some(rest) if rest.starts_with('\r') => "\r",
            _ => "\n",
        };
        let mut new = self.spliced(0..old.len(), ending);
        let asides = self.file.layout.asides.iter().enumerate();
        let homeless = asides.filter(|(index, _)| !self.placed.contains(index));
        let homeless: Vec<&str> = homeless.map(|(_, aside)| &old[aside.clone()]).collect();
        let ends_file =
            |last: &Splice| last.bytes.end == old.len() && !last.text.is_empty() && !last.is_inline;
        if self.splices.last().is_some_and(ends_file) || !homeless.is_empty() {
            new.truncate(new.trim_end_matches(['\r', '\n']).len());
            new.extend(homeless.into_iter().flat_map(|aside| [ending, ending, aside]).chain([ending]));
        }
        new
    }

    fn spliced(&mut self, within: Range<usize>, ending: &str) -> String {
        let (old, asides) = (self.file.text.as_str(), &self.file.layout.asides);
        let starting_in = |bytes: &Range<usize>| {
            let [first, end] = [bytes.start, bytes.end].map(|at| asides.partition_point(|it| it.start < at));
            first..end
        };
        sort::by_key(&mut self.splices, |splice| (splice.bytes.start, !splice.bytes.is_empty()));
        let (mut new, mut copied) = (String::with_capacity(within.len()), within.start);
        for Splice { bytes, text, is_inline } in &self.splices {
            let kept = copied..bytes.start.clamp(copied, within.end);
            self.placed.extend(starting_in(&kept));
            new.extend([&old[kept], &text.replace('\n', ending)]);
            for index in starting_in(bytes) {
                let aside = &old[asides[index].clone()];
                if *is_inline && aside.starts_with('<') && !text.is_empty() && self.placed.insert(index) {
                    new.extend([" ", aside]);
                }
            }
            copied = bytes.end.clamp(copied, within.end);
        }
        self.placed.extend(starting_in(&(copied..within.end)));
        new + &old[copied..within.end]
    }
}
