//! From a selection to places in the tree.

use std::ops::Range;

use crate::document::markdown::inline::{self, InlineContext};
use crate::document::markdown::{parse, view};
use crate::document::text::selection::Selection;
use crate::document::tree::{Block, BlockKind};

#[derive(Clone, Copy)]
pub struct Locator<'a> {
    pub markdown: &'a str,
    /// Each block's source is its place in `markdown`.
    pub view: &'a [Block],
}

pub struct Found {
    pub bytes: Range<usize>,
    pub start: Point,
    pub end: Point,
    /// It was found in the bare text, so whatever marks lie in `bytes` were not typed.
    pub is_bare: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Point {
    /// The index of the block among its siblings, after those of its ancestors.
    pub path: Vec<usize>,
    /// A byte of the block's text. Without one, a start takes in the block's marker, and an end its children.
    pub offset: Option<usize>,
}

/// Bytes of the Markdown, and the bytes of a block's text that they stand for.
type Stretches = Vec<(Range<usize>, Range<usize>)>;

/// The stretches of the block that was looked at last, since matches come in order and many may share one.
#[derive(Default)]
struct Recent(Option<(usize, Stretches)>);

pub fn block_at<'a>(view: &'a [Block], path: &[usize]) -> Option<&'a Block> {
    let (first, rest) = path.split_first()?;
    rest.iter().try_fold(view.get(*first)?, |block, &index| block.children.get(index))
}

impl Locator<'_> {
    /// In order. Text that the Markdown lacks is looked for again without the marks, as a reader sees it.
    pub fn find(&self, selection: &Selection) -> Vec<Found> {
        if let Selection::Title(title) = selection {
            return self.sections(title);
        }
        let (mut starts, mut ends) = (Recent::default(), Recent::default());
        let locate = |bytes: Range<usize>| {
            let (start, end) = (self.start(bytes.start, &mut starts)?, self.end(bytes.end, &mut ends)?);
            Some(Found { bytes, start, end, is_bare: false }).filter(|found| self.is_meant(found))
        };
        let found: Vec<_> = selection.find(self.markdown).into_iter().filter_map(locate).collect();
        if found.is_empty() { self.in_bare_text(selection) } else { found }
    }

    fn sections(&self, title: &str) -> Vec<Found> {
        let Some(wanted) = parse(title).ok().and_then(|title| title.blocks.into_iter().next()) else {
            return Vec::new();
        };
        let BlockKind::Heading(level) = wanted.kind else { return Vec::new() };
        let words = [wanted.text.to_string(), title.trim_start_matches('#').trim().to_owned()];
        let mut found = Vec::new();
        self.visit(&mut |path, siblings| {
            let first = path[path.len() - 1];
            let heading = &siblings[first];
            if heading.kind != wanted.kind
                || !words.iter().any(|words| words == heading.text.to_string().trim())
            {
                return;
            }
            let is_within = |block: &&Block| !matches!(block.kind, BlockKind::Heading(next) if next <= level);
            let last = first + siblings[first + 1..].iter().take_while(is_within).count();
            let end = (siblings[last].bytes().end + 1).min(self.markdown.len());
            let point = |index| Point { path: [&path[..path.len() - 1], &[index]].concat(), offset: None };
            // A section within a container ends with its last line, and any other with the blank line after that.
            let end = if path.len() > 1 { end - 1 } else { end };
            found.push(Found {
                bytes: heading.bytes().start..end,
                start: point(first),
                end: point(last),
                is_bare: false,
            });
        });
        found
    }

    /// Visits each block's path in pre-order, with the list that the block is in.
    fn visit(&self, visit: &mut dyn FnMut(&[usize], &[Block])) {
        fn descend(blocks: &[Block], path: &mut Vec<usize>, visit: &mut dyn FnMut(&[usize], &[Block])) {
            for (index, block) in blocks.iter().enumerate() {
                path.push(index);
                visit(path, blocks);
                descend(&block.children, path, visit);
                path.pop();
            }
        }
        descend(self.view, &mut Vec::new(), visit);
    }

    fn in_bare_text(&self, selection: &Selection) -> Vec<Found> {
        let (mut bare, mut texts) = (String::new(), Vec::new());
        self.visit(&mut |path, siblings| {
            let text = &siblings[path[path.len() - 1]].text;
            if !text.is_empty() {
                texts.push((bare.len()..bare.len() + text.len(), path.to_vec()));
                bare.extend([text.to_string(), "\n".to_owned()]);
            }
        });
        let (mut starts, mut ends) = (Recent::default(), Recent::default());
        let locate = |range: Range<usize>| {
            let first = texts.partition_point(|(bytes, _)| bytes.end <= range.start);
            let last = texts.partition_point(|(bytes, _)| bytes.start < range.end).checked_sub(1)?;
            let ((from, start), (to, end)) = (texts.get(first).filter(|_| first <= last)?, &texts[last]);
            let (from, to) = (range.start.saturating_sub(from.start), range.end.min(to.end) - to.start);
            let swapped = |(markdown, text): &(Range<usize>, Range<usize>)| (text.clone(), markdown.clone());
            let bytes = start_in(self.stretches(start, &mut starts), &swapped, from)?
                ..end_in(self.stretches(end, &mut ends), &swapped, to)?;
            let point = |path: &Vec<usize>, offset| Point { path: path.clone(), offset: Some(offset) };
            Some(Found { bytes, start: point(start, from), end: point(end, to), is_bare: true })
        };
        selection.find(&bare).into_iter().filter_map(locate).collect()
    }

    /// The outermost block that starts at or after the byte, or else the text that holds it.
    fn start(&self, at: usize, recent: &mut Recent) -> Option<Point> {
        let (mut blocks, mut path) = (self.view, Vec::new());
        loop {
            let index = blocks.partition_point(|block| block.bytes().end <= at);
            let Some(block) = blocks.get(index) else { return Some(Point { path, offset: None }) };
            path.push(index);
            let text = &block.source.as_ref()?.text;
            let has_marker =
                !matches!(block.kind, BlockKind::Paragraph | BlockKind::Cell) && at <= block.bytes().start;
            if has_marker
                || block.kind.has_text() && block.kind != BlockKind::Paragraph && at + 1 < text.start
            {
                return Some(Point { path, offset: None });
            }
            if block.kind.has_text() && (at < text.end || block.children.is_empty()) {
                let offset =
                    start_in(self.stretches(&path, recent), &Clone::clone, at).unwrap_or(block.text.len());
                return Some(Point { path, offset: Some(offset) });
            }
            if matches!(block.kind, BlockKind::Other { .. })
                && !self.markdown[block.bytes().start..at].contains('\n')
            {
                return Some(Point { path, offset: None });
            }
            blocks = &block.children;
        }
    }

    /// The innermost block that starts before the byte.
    fn end(&self, at: usize, recent: &mut Recent) -> Option<Point> {
        let (mut blocks, mut path) = (self.view, Vec::new());
        while let Some(index) = blocks.partition_point(|block| block.bytes().start < at).checked_sub(1) {
            path.push(index);
            let block = &blocks[index];
            if matches!(block.kind, BlockKind::Table { .. } | BlockKind::Code(_)) && at >= block.bytes().end {
                return Some(Point { path, offset: None });
            }
            blocks = &block.children;
        }
        let has_text = block_at(self.view, &path)?.kind.has_text();
        let offset = has_text.then(|| end_in(self.stretches(&path, recent), &Clone::clone, at).unwrap_or(0));
        Some(Point { path, offset })
    }

    fn stretches<'r>(&self, path: &[usize], recent: &'r mut Recent) -> &'r Stretches {
        let block = block_at(self.view, path);
        let source = block.and_then(|block| block.source.as_ref());
        recent.0.take_if(|(index, _)| source.is_none_or(|source| source.index != *index));
        let (_, stretches) = recent.0.get_or_insert_with(|| {
            let Some((block, source)) = block.zip(source) else { return Default::default() };
            let written = &self.markdown[source.text.clone()];
            let is_fenced = self.markdown[source.bytes.start..source.text.start].starts_with("```");
            let stretches = if is_fenced {
                lines(written, &block.text.to_string())
            } else if view::is_bare_equation(block) && self.place(path) != InlineContext::Cell {
                vec![(2..written.len() - 2, 0..block.text.len())]
            } else {
                inline::render(&block.text, self.place(path)).stretches
            };
            let start = source.text.start;
            (
                source.index,
                stretches.into_iter().map(|(own, text)| (start + own.start..start + own.end, text)).collect(),
            )
        });
        stretches
    }

    pub fn place(&self, path: &[usize]) -> InlineContext {
        let kind = |path| block_at(self.view, path).map(|block| &block.kind);
        match kind(path) {
            _ if kind(&path[..path.len().saturating_sub(1)]) == Some(&BlockKind::Cell) => InlineContext::Cell,
            Some(BlockKind::Heading(_)) => InlineContext::Heading,
            Some(BlockKind::Paragraph) => InlineContext::Paragraph,
            _ => InlineContext::Item,
        }
    }

    /// Whether a match is more than a chance hit in the marks that we wrote, such as the `br` of `<br>`.
    fn is_meant(&self, Found { bytes, start, end, .. }: &Found) -> bool {
        let (Some(first), Some(last)) = (block_at(self.view, &start.path), block_at(self.view, &end.path))
        else {
            return false;
        };
        let typed = self.markdown[bytes.clone()].trim();
        if start.path != end.path {
            return first.bytes().start <= last.bytes().start && !typed.is_empty();
        }
        let own = &self.markdown[first.bytes()];
        let is_named = |name: &String| !name.is_empty() && typed.contains(name);
        match (start.offset, end.offset) {
            (from, Some(to)) if from.unwrap_or(0) < to => true,
            (Some(_), Some(_)) => {
                let mut links = first.text.runs.iter().filter_map(|run| run.style.link.as_ref());
                links.any(|link| link.contains(typed) || typed.contains(link)) && !typed.is_empty()
            }
            (None, Some(_)) => typed.contains(['[', '#']) || typed.len() > 3,
            _ if first.kind.has_text() || own == typed => true,
            _ => {
                let media = first.kind.media();
                first
                    .id
                    .iter()
                    .chain(media.iter().flat_map(|media| media.token.iter().chain([&media.label])))
                    .any(is_named)
                    || matches!(first.kind, BlockKind::Table { .. } | BlockKind::Row)
                        && typed.contains(char::is_alphanumeric)
            }
        }
    }
}

/// The stretches of fenced text, each line of which is written after a prefix.
fn lines(written: &str, text: &str) -> Stretches {
    let (mut written_end, mut text_end) = (0, 0);
    let pair = |(written, line): (&str, &str)| {
        (written_end, text_end) = (written_end + written.len(), text_end + line.len());
        (written_end - line.len()..written_end, text_end - line.len()..text_end)
    };
    written.split_inclusive('\n').zip(text.split_inclusive('\n')).map(pair).collect()
}

type Direction<'a> = &'a dyn Fn(&(Range<usize>, Range<usize>)) -> (Range<usize>, Range<usize>);

/// Carries the start of a range over the stretches. One that falls in a mark moves on to the next character.
fn start_in(stretches: &Stretches, direction: Direction, at: usize) -> Option<usize> {
    let (from, to) =
        direction(stretches.get(stretches.partition_point(|stretch| direction(stretch).0.end <= at))?);
    Some(to.start + if from.len() == to.len() { at.saturating_sub(from.start) } else { 0 })
}

/// Likewise an end, which moves back. A character that is written as several counts only if all are in the range.
fn end_in(stretches: &Stretches, direction: Direction, at: usize) -> Option<usize> {
    let index = stretches.partition_point(|stretch| direction(stretch).0.start < at).checked_sub(1)?;
    let (from, to) = direction(&stretches[index]);
    Some(match from.end.saturating_sub(at) {
        0 => to.end,
        short if from.len() == to.len() => to.end - short,
        _ => to.start,
    })
}
