//! What the service will do with an edit that its author probably does not expect.
//!
//! Each check is advice. None blocks a write or changes what is sent.

use std::fmt;

use pulldown_cmark::{Event, Tag};

use crate::document::edit::selection::Selection;
use crate::document::edit::{Edit, Mode};
use crate::document::markdown::tag;
use crate::document::scan::code;
use crate::document::scan::emphasis;
use crate::document::scan::heading::Heading;

#[cfg(test)]
mod tests;

/// Callout types, which the service ignores, and the colour that each stands for.
const CALLOUT_COLOURS: [(&str, &str); 10] = [
    ("warning", "yellow"),
    ("caution", "orange"),
    ("note", "blue"),
    ("info", "blue"),
    ("tip", "green"),
    ("success", "green"),
    ("check", "green"),
    ("error", "red"),
    ("danger", "red"),
    ("important", "purple"),
];

#[derive(Debug, PartialEq, Eq)]
pub enum Warning {
    BlankLineStaysLiteral(Mode),
    BoldItalic,
    ResourcesLost { whiteboards: usize, files: usize },

    HeadingRenames(String),
    HeadingDropped(String),
    MarksInXml(String),
}

/// A callout that names a type but no colour, and so will have none.
#[derive(Debug, PartialEq, Eq)]
pub struct PlainCallout {
    kind: &'static str,
    colour: &'static str,
}

pub fn blank_line(edit: &Edit) -> Option<Warning> {
    // A section is whole blocks, so its replacement is split as usual.
    let replaces = matches!(edit.mode, Mode::ReplaceRange | Mode::ReplaceAll)
        && !matches!(edit.selection, Some(Selection::Title(_)));
    // What precedes the first line feed or follows the last is not a whole line.
    let (whole_lines, _) = edit.markdown.rsplit_once('\n')?;
    (replaces && code::lines(whole_lines).skip(1).any(|line| line.is_blank_prose()))
        .then_some(Warning::BlankLineStaysLiteral(edit.mode))
}

pub fn bold_italic(markdown: &str) -> Option<Warning> {
    emphasis::has_bold_italic(markdown).then_some(Warning::BoldItalic)
}

/// What an overwrite of the fetched `document` would destroy. Fences hide nothing here: a false alarm
/// costs less than a missed whiteboard.
pub fn resources_lost(document: &str) -> Option<Warning> {
    let whiteboards = tag::find(document, "<whiteboard").count();
    let files = tag::find(document, "<file").count();
    (whiteboards + files > 0).then_some(Warning::ResourcesLost { whiteboards, files })
}

/// For the v2 route, where a leading `# Heading` of an overwrite becomes the document's title.
pub fn heading_renames(edit: &Edit) -> Option<Warning> {
    if edit.mode != Mode::Overwrite {
        return None;
    }
    let heading = Heading::title_of(&edit.markdown)?;
    Some(Warning::HeadingRenames(heading.text.to_owned()))
}

/// For a section that is replaced by text with no heading to stand in its place.
pub fn heading_dropped(edit: &Edit) -> Option<Warning> {
    let Some(Selection::Title(title)) = &edit.selection else { return None };
    let selected = Heading::parse(title)?;
    let mut has_heading = false;
    code::parse(&edit.markdown, &mut |event, _| {
        has_heading |=
            matches!(event, Event::Start(Tag::Heading { level, .. }) if level as usize <= selected.level);
    });
    let replaces = matches!(edit.mode, Mode::ReplaceRange | Mode::ReplaceAll);
    (replaces && !edit.keep_heading && !has_heading).then(|| Warning::HeadingDropped(title.clone()))
}

/// For a `str_replace` in XML, whose content the service reads as Markdown too.
pub fn marks_in_xml(content: &str) -> Option<Warning> {
    let mut first = None;
    code::parse(content, &mut |event, bytes| {
        if let Event::Start(Tag::Strong | Tag::Emphasis | Tag::Strikethrough) | Event::InlineMath(_) = event {
            first.get_or_insert(bytes);
        }
    });
    first.map(|bytes| Warning::MarksInXml(content[bytes].to_owned()))
}

pub fn plain_callouts(markdown: &str) -> Vec<PlainCallout> {
    code::blanked(markdown)
        .lines()
        .flat_map(|line| tag::find(line, "<callout"))
        .filter(|tag| tag.closed && !tag.has("background-color"))
        .filter_map(|tag| tag.value("type"))
        .filter_map(|named| CALLOUT_COLOURS.into_iter().find(|&(kind, _)| kind == named))
        .map(|(kind, colour)| PlainCallout { kind, colour })
        .collect()
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Warning::BlankLineStaysLiteral(mode) => write!(
                f,
                "--mode {mode} does not split a block, so the blank line in --markdown stays literal text; \
                 for several paragraphs, use --api-version blocks, or first write them with --mode insert_before \
                 and only then remove the old text with --mode delete_range"
            ),
            Warning::BoldItalic => f.write_str(
                "Lark reduces combined bold and italic (such as ***text***) to one of the two; \
                 use separate spans, or drop one",
            ),
            Warning::ResourcesLost { whiteboards, files } => {
                let kinds = [(whiteboards, "whiteboard(s)"), (files, "file attachment(s)")];
                let found = kinds.iter().filter(|(count, _)| **count > 0);
                let found: Vec<_> = found.map(|(count, kind)| format!("{count} {kind}")).collect();
                write!(
                    f,
                    "the document holds {}, which Markdown cannot recreate, so --mode overwrite loses them \
                     permanently; back up with `larkferry docs +fetch` first",
                    found.join(" and ")
                )
            }
            Warning::HeadingDropped(title) => write!(
                f,
                "the heading {title:?} is replaced too, so this selection will not match again; \
                 add --keep-heading, or start --markdown with the heading"
            ),
            Warning::MarksInXml(marked) => {
                let escape = |mark: char| "*_~$".contains(mark).then_some('\\').into_iter().chain([mark]);
                write!(
                    f,
                    "str_replace reads Markdown even in XML, so {marked} will lose its marks and be styled; \
                     to keep it as it is, write {}",
                    marked.chars().flat_map(escape).collect::<String>()
                )
            }
            Warning::HeadingRenames(title) => write!(
                f,
                "the text starts with a first-level heading, so this overwrite renames the document to {title:?}"
            ),
        }
    }
}

impl fmt::Display for PlainCallout {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let PlainCallout { kind, colour } = self;
        write!(
            f,
            "<callout type=\"{kind}\"> sets no colour; \
             add background-color=\"light-{colour}\" border-color=\"{colour}\""
        )
    }
}
