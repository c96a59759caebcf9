//! The part of a file that an include asks for.

use std::ops::{Range, RangeInclusive};

use crate::document::scan::code;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Selection {
    pub section: Option<Section>,
    /// Counted from 1, within the section. None means all.
    pub lines: Vec<RangeInclusive<usize>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Section {
    /// Between two markers of this name, or else under a heading of it.
    Region(String),
    Heading(String),
    /// The block that ends in `^ID`.
    Block(String),
}

/// A line, with its number in the file.
pub type Numbered<'a> = (usize, &'a str);

impl Selection {
    /// One range, of which either end may be missing.
    pub fn of_lines(range: &str, between: char) -> Selection {
        let (first, last) = range.split_once(between).unwrap_or((range, ""));
        let range = first.trim().parse().unwrap_or(1)..=last.trim().parse().unwrap_or(usize::MAX);
        Selection { section: None, lines: if range == (1..=usize::MAX) { Vec::new() } else { vec![range] } }
    }

    /// `2:10`, or `2` for that line alone.
    pub fn of_range_or_line(range: &str) -> Selection {
        if range.contains(':') {
            Selection::of_lines(range, ':')
        } else {
            Selection::of_lines(&format!("{range}:{range}"), ':')
        }
    }

    /// A name, or ranges such as `2:10,15:`.
    pub fn of_lines_or_region(part: &str) -> Selection {
        if part.contains(|c: char| !c.is_ascii_digit() && !":, ".contains(c)) {
            return Selection { section: Some(Section::Region(part.trim().to_owned())), lines: Vec::new() };
        }
        let lines = part.split(',').flat_map(|range| Selection::of_lines(range, ':').lines).collect();
        Selection { section: None, lines }
    }

    /// The lines of `text` from the byte `body` on, or what the file lacks. Numbered lines count from the very top.
    pub fn apply<'a>(&self, text: &'a str, body: usize) -> Result<Vec<Numbered<'a>>, String> {
        let all: Vec<Numbered> = (1..).zip(text.lines()).collect();
        let first = text[..body].matches('\n').count().min(all.len());
        let section = match &self.section {
            None if self.lines.is_empty() => first..all.len(),
            None => 0..all.len(),
            Some(Section::Region(name)) => {
                let found = region(&all, name).or_else(|| under_heading(text, first, name));
                found.ok_or_else(|| format!("has no part named {name:?}"))?
            }
            Some(Section::Heading(name)) => {
                under_heading(text, first, name).ok_or_else(|| format!("has no heading {name:?}"))?
            }
            Some(Section::Block(id)) => block(&all, id).ok_or_else(|| format!("has no block ^{id}"))?,
        };
        let section = &all[section.start..section.end.min(all.len())];
        if let Some(range) = self.lines.iter().find(|range| *range.start() > section.len()) {
            return Err(format!("has no line {}", range.start()));
        }
        let is_asked =
            |number| self.lines.is_empty() || self.lines.iter().any(|range| range.contains(&number));
        let is_marker = |line: &str| marker(line).is_some_and(|it| !it.folds || self.section.is_some());
        let kept = (1..).zip(section).filter(|(number, (_, line))| is_asked(*number) && !is_marker(line));
        Ok(kept.map(|(_, line)| *line).collect())
    }
}

struct Marker<'a> {
    opens: bool,
    name: &'a str,
    /// Whether it is an editor's, and so belongs to the code when all of a file is shown.
    folds: bool,
}

fn marker(line: &str) -> Option<Marker<'_>> {
    const SPELLINGS: [(&str, &str); 3] =
        [("ANCHOR:", "ANCHOR_END:"), ("- [start:", "- [end:"), ("#region", "#endregion")];
    let (opens, sign, rest) = SPELLINGS.iter().find_map(|&(opener, closer)| {
        let after = |opens, sign| Some((opens, opener, line.split_once(sign)?.1));
        after(true, opener).or_else(|| after(false, closer))
    })?;
    let name = rest.trim_start().split(|c: char| !c.is_alphanumeric() && !"_-".contains(c)).next()?;
    let is_sound = !sign.starts_with('-') || line.contains("8<-");
    is_sound.then_some(Marker { opens, name: name.trim_end_matches("--"), folds: sign == "#region" })
}

fn region(lines: &[Numbered], name: &str) -> Option<Range<usize>> {
    let start =
        1 + lines.iter().position(|(_, line)| marker(line).is_some_and(|it| it.opens && it.name == name))?;
    // A closer with no name belongs to the last opener.
    let mut open = 0_usize;
    let length = lines[start..].iter().position(|(_, line)| match marker(line) {
        Some(Marker { opens: true, .. }) => {
            open += 1;
            false
        }
        Some(closer) if closer.name == name || closer.name.is_empty() && open == 0 => true,
        Some(_) => {
            open = open.saturating_sub(1);
            false
        }
        None => false,
    });
    Some(start..length.map_or(lines.len(), |length| start + length))
}

/// The heading, and all up to the next that is as high. Only the letters and digits of `name` count.
fn under_heading(text: &str, first: usize, name: &str) -> Option<Range<usize>> {
    let letters = |text: &str| text.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "");
    let mut headings = code::lines(text).enumerate().skip(first).filter_map(|(index, line)| {
        let words = line.text.trim_start_matches('#');
        let level = line.text.len() - words.len();
        (line.is_prose() && level > 0 && words.starts_with(' ')).then_some((index, level, words))
    });
    let is_it = |words: &str| words.split("{#").any(|part| letters(part) == letters(name));
    let (start, level, _) = headings.find(|(.., words)| is_it(words))?;
    Some(start..headings.find(|(_, other, _)| *other <= level).map_or(usize::MAX, |(end, ..)| end))
}

/// An id on a line of its own names the block above it.
fn block(lines: &[Numbered], id: &str) -> Option<Range<usize>> {
    let mark = format!("^{id}");
    let at = lines.iter().position(|(_, line)| line.trim_end().ends_with(&mark))?;
    let line = lines[at].1;
    let is_blank = |(_, line): &Numbered| line.trim().is_empty();
    let end = if line.trim() == mark { lines[..at].iter().rposition(|it| !is_blank(it))? } else { at };
    if end == at && line[..indent_of(line)].contains(['-', '*', '+', '.']) {
        return Some(at..at + 1);
    }
    let is_above = |line: &Numbered| is_blank(line) || line.1.starts_with("# ") || line.1.starts_with("##");
    Some(lines[..end].iter().rposition(is_above).map_or(0, |above| above + 1)..end + 1)
}

/// The length of the spaces and the marks of quotes and lists that open a line.
pub fn indent_of(line: &str) -> usize {
    let mut rest = line;
    loop {
        rest = rest.trim_start_matches([' ', '\t', '>']);
        let after_digits = rest.trim_start_matches(|c: char| c.is_ascii_digit());
        let marks: &[char] = if after_digits.len() < rest.len() { &['.', ')'] } else { &['-', '*', '+'] };
        match after_digits.strip_prefix(marks).filter(|after| after.starts_with(' ')) {
            Some(after) => rest = after,
            None => return line.len() - rest.len(),
        }
    }
}
