//! Where a page's title comes from.

use super::blocks;
use super::events::Lines;
use super::front_matter::FrontMatter;
use super::limits::{BadMarkdown, MAX_TITLE_CHARACTERS, Problem};
use crate::document::tree::{Block, BlockKind, Run, Source, Text};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TitleFrom {
    FrontMatter,
    Heading,
    Stem,
}

pub struct Title {
    pub words: String,
    pub from: TitleFrom,
    /// The heading, or the value in the front matter.
    pub source: Option<Source>,
    /// The opening heading, if it is the title or repeats it.
    pub heading: Option<Block>,
}

/// Takes the opening heading out of `blocks` if the title says the same.
pub fn take(
    text: &str,
    front_matter: Option<&FrontMatter>,
    blocks: &mut Vec<Block>,
    stem: &str,
) -> Result<Title, BadMarkdown> {
    let opening = opening_heading(blocks);
    let (words, from, source) = match (front_matter.and_then(|it| it.located("title")), &opening) {
        (Some((title, bytes)), _) => {
            let line = Lines::of(&text[..bytes.start]).at(bytes.start);
            let source = Source { text: bytes.clone(), bytes, line, ..Source::default() };
            (without_markup(title), TitleFrom::FrontMatter, Some(source))
        }
        (None, Some(heading)) if blocks[0].kind == BlockKind::Heading(1) => {
            (heading.clone(), TitleFrom::Heading, blocks[0].source.clone())
        }
        (None, _) => (stem.to_owned(), TitleFrom::Stem, None),
    };
    let length = words.chars().count();
    if length > MAX_TITLE_CHARACTERS {
        return Err(BadMarkdown {
            line: source.map(|source| source.line),
            problem: Problem::LongTitle(length),
        });
    }
    let is_repeated = opening.is_some_and(|heading| heading.to_lowercase() == words.trim().to_lowercase());
    let heading = if is_repeated { Some(blocks.remove(0)) } else { None };
    Ok(Title { words, from, source, heading })
}

/// The words of the first block, if it is a heading that has any.
pub fn opening_heading(blocks: &[Block]) -> Option<String> {
    let heading = blocks.first().filter(|first| matches!(first.kind, BlockKind::Heading(_)))?;
    Some(words_of(&heading.text)).filter(|words| !words.is_empty())
}

/// Whether a run stands for an image on the web, which in a title is a badge.
pub fn is_badge(run: &Run) -> bool {
    run.unsaid.written.as_ref().is_some_and(|written| written.image.is_some())
}

fn words_of(text: &Text) -> String {
    let mut words = String::new();
    for run in text.runs.iter().filter(|run| !is_badge(run)) {
        let is_after_space = words.is_empty() || words.ends_with(' ');
        words.push_str(if is_after_space { run.text.trim_start() } else { &run.text });
    }
    words.trim_end().to_owned()
}

/// A title in front matter is plain text, in which `__init__` and `2 * 3` mean themselves, unless it is clearly not.
fn without_markup(title: &str) -> String {
    if !["`", "**", "](", "</", "/>", "{#"].iter().any(|mark| title.contains(mark)) {
        return title.to_owned();
    }
    let parsed = blocks::parse(&format!("# {}", title.replace('\n', " ")), 0).ok();
    parsed.and_then(|body| opening_heading(&body.blocks)).unwrap_or_else(|| title.to_owned())
}
