//! What a rule is, and what it can say about the text that it recognises.

use std::ops::Range;

use super::input::Input;
use crate::document::markdown::unpublished::UnpublishedPart;
use crate::document::tree::Alert;

pub struct Rule {
    pub read: fn(&Input) -> Option<Found>,
    /// Whether the first character of `rest` must be escaped, lest a block's text be taken for the construct.
    pub resembles: fn(before: &str, rest: &str) -> bool,
}

/// For a construct that starts with a character which Markdown has us escape anyway, such as `[` or `<`.
pub fn is_escaped_anyway(_before: &str, _rest: &str) -> bool {
    false
}

pub struct Found {
    /// In order. Neighbours may have the same bytes. What lies between two of them, in one line, is Markdown.
    pub pieces: Vec<(Range<usize>, Cue)>,
    /// Where reading goes on.
    pub end: usize,
    /// Whether it parts the paragraphs around it.
    pub is_block: bool,
    pub nesting: Nesting,
}

#[derive(Clone, PartialEq, Eq)]
pub enum Nesting {
    None,
    /// What follows is inside it, up to what [`Closes`](Nesting::Closes) the same name.
    Opens(String),
    Closes(String),
    /// The lines that are set in below it are inside it.
    Indents,
    /// It is a marker like that of a list item: the rest of the line is inside it, and so are those set in as far.
    Marks,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Cue {
    /// Marks that have said all that they mean through other cues.
    Syntax,
    /// Not a cue for the tree: the parser is to read this Markdown in its place.
    Markdown(String),
    Words(String),
    /// Words that are written back as they stood, while they are not edited.
    Spelled(String),
    Link {
        words: String,
        target: String,
        by_name: bool,
    },
    LinkStart(String),
    LinkEnd,
    Picture(Picture),
    /// That of the image before.
    Size {
        width: Option<u32>,
        height: Option<u32>,
    },
    Equation {
        tex: String,
        is_display: bool,
    },
    Start(Emphasis),
    End(Emphasis),
    /// In a cell, only one with a slash stays within its paragraph.
    LineBreak {
        has_slash: bool,
    },
    Anchor(String),
    Omit(UnpublishedPart),
    /// The end of a paragraph.
    Break,
    Divider,
    Code {
        info: String,
        text: String,
    },
    Open(Holder),
    /// Closes what was opened at this offset.
    Close(usize),
    /// A bold line starts, and lasts to the end of the paragraph at most.
    TitleStart,
    TitleEnd,
    /// The quote that has just opened is a callout.
    Alert(Alert),
    /// The paragraph before is a term that is about to be defined.
    Term,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Emphasis {
    Bold,
    Italic,
    Struck,
    Underlined,
    Code,
    Highlighted,
}

/// What holds blocks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Holder {
    Callout(Alert),
    Fold {
        is_open: bool,
    },
    /// Its first paragraph is a bold line.
    Label,
    Heading(u8),
    Quote,
    /// With the number of its next item, if it has numbers.
    List(Option<u32>),
    Item,
    Table,
    Row,
    Cell {
        columns: usize,
        rows: usize,
        /// Its column holds no words for a reader, as that of the covers of GitBook's cards does not.
        hides_column: bool,
    },
}

/// An image or an attachment.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Picture {
    pub target: String,
    pub label: String,
    pub width: Option<u32>,
    pub height: Option<u32>,
    pub by_name: bool,
    pub is_attachment: bool,
}

impl Found {
    /// Leaves all up to `end` to the Markdown parser.
    pub fn skip_to(end: usize) -> Found {
        Found { pieces: Vec::new(), end, is_block: false, nesting: Nesting::None }
    }

    pub fn phrase(bytes: Range<usize>, cue: Cue) -> Found {
        Found::skip_to(bytes.end).then(bytes, cue)
    }

    pub fn block(bytes: Range<usize>, cue: Cue) -> Found {
        Found { is_block: true, ..Found::phrase(bytes, cue) }
    }

    /// The bytes as the characters that they are.
    pub fn literal(input: &Input, bytes: Range<usize>) -> Found {
        Found::phrase(bytes.clone(), Cue::Words(input.text[bytes].to_owned()))
    }

    /// A block that says `cue`, and has a title among its bytes. The title is Markdown, unless `words` stand for it.
    pub fn titled(bytes: Range<usize>, cue: Cue, title: Range<usize>, words: Option<String>) -> Found {
        if title.is_empty() {
            return Found::block(bytes, cue);
        }
        let mut found = Found::block(bytes.start..title.start, cue).also(Cue::TitleStart);
        if let Some(words) = words {
            found = found.then(title.clone(), Cue::Words(words));
        }
        found.then(title.end..bytes.end, Cue::TitleEnd)
    }

    pub fn then(mut self, bytes: Range<usize>, cue: Cue) -> Found {
        self.end = self.end.max(bytes.end);
        self.pieces.push((bytes, cue));
        self
    }

    /// One more cue for the bytes of the last piece.
    pub fn also(self, cue: Cue) -> Found {
        let bytes = self.pieces.last().map_or(self.end..self.end, |(bytes, _)| bytes.clone());
        self.then(bytes, cue)
    }

    pub fn nesting(self, nesting: Nesting) -> Found {
        Found { nesting, ..self }
    }
}
