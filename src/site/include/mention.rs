//! GitBook writes a link to a page with the file's name for its words, and shows the page's title there.

use std::ops::Range;

use crate::document::{FrontMatter, MarkdownFile};

/// A title's heading may stand below a few blank lines or comments.
const OPENING_LINES: usize = 8;

pub struct Mention {
    /// What its directive has before the words, and after them.
    pub around: [String; 2],
    pub target: String,
}

/// Whether a line says that its links are mentions. Elsewhere, a file's name is what the author meant to show.
pub fn is_marked(line: &str) -> bool {
    ["\"mention\")", "data-mention", "content-ref"].iter().any(|mark| line.contains(mark))
}

/// Those in a line, as `[a.md](a.md)` or `<a href="a.md">a.md</a>`, each with its bytes.
pub fn find(line: &str) -> Vec<(Range<usize>, Mention)> {
    let mut found = Vec::new();
    for (start, _) in line.match_indices(['[', '<']) {
        if let Some(([before, words, after], target)) = link_at(&line[start..])
            && target.trim_end_matches('/').rsplit('/').next() == Some(&words.replace('\\', ""))
        {
            let mention = Mention { around: [before, after].map(str::to_owned), target: target.to_owned() };
            found.push((start..start + before.len() + words.len() + after.len(), mention));
        }
    }
    found
}

/// The link that `text` starts with, split around its words, and its target.
fn link_at(text: &str) -> Option<([&str; 3], &str)> {
    let (link, rest) = text.split_at(text[1..].find(['[', '<']).map_or(text.len(), |length| length + 1));
    if let Some(inside) = link.strip_prefix('[') {
        let (words, after) = inside.split_once("](")?;
        let (target, _) = after.split_once([' ', ')'])?;
        return Some((["[", words, &inside[words.len()..][..target.len() + 2]], target));
    }
    let (tag, words) = link.split_at(link.find('>')? + 1);
    let (target, _) = tag.split_once("href=\"")?.1.split_once('"')?;
    rest.starts_with("</a>").then_some(([tag, words, "</a>"], target))
}

/// The title that a page's text gives it, as Markdown.
pub fn title_in(text: &str) -> Option<String> {
    let body = FrontMatter::read(text).ok()?.map_or(0, |front_matter| front_matter.end);
    let end = body + text[body..].split_inclusive('\n').take(OPENING_LINES).map(str::len).sum::<usize>();
    let title = MarkdownFile::parse(text[..end].into(), "").ok()?.document.title.to_string();
    (!title.is_empty()).then(|| super::escaped(&title))
}
