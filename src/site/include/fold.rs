//! The way back: from a page's edited text to its file, in which each include is a directive again.

use std::ops::Range;

use super::directive::{Directive, Meaning};
use super::{Expansion, Span, directives_in, with_line_feeds};
use crate::document::diff::changed_bytes;
use crate::rel_path::RelPath;
use crate::site::files::Files;
use crate::site::problem::Problem;

impl Expansion {
    /// The file whose expansion is `edited`, given the expansion of the file as it was. Included text cannot be
    /// changed this way, and nothing that was typed in a document becomes an include.
    pub fn fold(
        files: &Files,
        page: &RelPath,
        old: Option<&Expansion>,
        edited: String,
    ) -> Result<String, Problem> {
        if !files.is_site() {
            return Ok(edited);
        }
        let mut spans = old.map_or(Ok(Vec::new()), |old| old.spans_in(&edited))?;
        let scanned = with_line_feeds(&edited);
        let mut changes: Vec<(Range<usize>, String)> = Vec::new();
        let mut included = spans.iter().peekable();
        for directive in directives_in(&scanned) {
            let at = directive.bytes.start;
            while let Some(span) = included.next_if(|span| span.bytes.end <= at) {
                changes.push((span.bytes.clone(), span.directive.clone()));
            }
            let is_included = included.peek().is_some_and(|span| span.bytes.start <= at);
            if !is_included
                && takes_effect(files, page, &directive)
                && let Some(escape) = directive.escape(&scanned)
            {
                changes.push((at..at, escape.to_string()));
            }
        }
        changes.extend(included.map(|span| (span.bytes.clone(), span.directive.clone())));
        let (mut folded, mut copied) = (String::new(), 0);
        for (bytes, text) in changes {
            folded.extend([&edited[copied..bytes.start], &text]);
            copied = bytes.end;
        }
        folded.push_str(&edited[copied..]);

        let again = Expansion::of(files, page, &folded)?;
        // What is appended or mentioned comes and goes with the page's links.
        let is_include = |span: &Span| !span.directive.is_empty() && !span.is_mention;
        spans.retain(is_include);
        for span in again.iter().flat_map(|again| &again.spans).filter(|span| is_include(span)) {
            let Some(known) = spans.iter().position(|it| it.directive == span.directive) else {
                let text = format!("the document has text that would be an include here: {}", span.directive);
                return Err(Problem::at(page, span.line, text));
            };
            spans.swap_remove(known);
        }
        spans.first().map_or(Ok(folded), |lost| Err(edited_include(page.as_str(), lost)))
    }

    /// Where each included text stands in `edited`, in the order that it has there.
    fn spans_in(&self, edited: &str) -> Result<Vec<Span>, Problem> {
        let changes = changed_bytes(&self.text, edited);
        let mut spans: Vec<Span> = Vec::new();
        for span in &self.spans {
            if let Some(found) = self.find(span, edited, &changes)
                && let at = spans.partition_point(|it| it.bytes.end <= found.start)
                && spans.get(at).is_none_or(|next| next.bytes.start >= found.end)
            {
                spans.insert(at, Span { bytes: found, ..span.clone() });
            } else if !span.is_mention {
                return Err(edited_include(&self.files[0], span));
            }
        }
        // The blank line before what is appended is not the file's either.
        for span in spans.iter_mut().filter(|span| span.directive.is_empty()) {
            let before = &edited[..span.bytes.start];
            let gap = ["\r\n\r\n", "\n\n"].into_iter().find(|gap| before.ends_with(gap));
            span.bytes.start -= gap.map_or(0, str::len);
        }
        Ok(spans)
    }

    /// Where no line near it has changed, the text is at its old place. Otherwise the change must
    /// leave no doubt of where it is.
    fn find(&self, span: &Span, edited: &str, changes: &[[Range<usize>; 2]]) -> Option<Range<usize>> {
        let Range { start, end } = span.bytes;
        let text = &self.text[start..end];
        let first = changes.partition_point(|[old, _]| old.end <= start);
        let last =
            first + changes[first..].iter().take_while(|[old, _]| old.start < end.max(start + 1)).count();
        let shifted = |at: usize, passed: usize| match changes[..passed].last() {
            Some([old, new]) => new.end + at.saturating_sub(old.end),
            None => at,
        };
        if first == last {
            let start = shifted(start, first);
            return (edited.get(start..start + text.len()) == Some(text))
                .then_some(start..start + text.len());
        }
        let was_near = start.min(changes[first][0].start)..end.max(changes[last - 1][0].end);
        let near = shifted(was_near.start, first)..shifted(was_near.end, last);
        let (opening, ending) = (&self.text[was_near.start..end], &self.text[start..was_near.end]);
        let at_edge = match edited.get(near.clone())? {
            now if now.ends_with(ending) && now.starts_with(opening) => None,
            now if now.starts_with(opening) => Some(near.start + opening.len() - text.len()),
            now if now.ends_with(ending) => Some(near.end - ending.len()),
            _ => None,
        };
        let only_in = |bytes: Range<usize>| {
            let mut places = edited.get(bytes.clone())?.match_indices(text).map(|(at, _)| bytes.start + at);
            let first = places.next();
            if places.next().is_some() { None } else { first }
        };
        let is_unique = self.text.matches(text).nth(1).is_none();
        let start = at_edge
            .or_else(|| only_in(near))
            .or_else(|| if is_unique { only_in(0..edited.len()) } else { None })?;
        Some(start..start + text.len())
    }
}

/// An example that names no file is text as it stands.
fn takes_effect(files: &Files, page: &RelPath, directive: &Directive) -> bool {
    let Meaning::Include(all) = &directive.meaning else { return true };
    let from = page.under(files.root());
    all.iter().all(|it| !it.is_optional || files.find_include(&from, &it.path, it.start).is_ok())
}

fn edited_include(page: &str, span: &Span) -> Problem {
    Problem::at(page, span.line, "the document has an edit in the text that is included here")
}
