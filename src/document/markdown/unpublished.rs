//! What a file says that its document does not.

use std::fmt;
use std::ops::Range;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Unpublished {
    pub bytes: Range<usize>,
    /// Counted from 1.
    pub line: usize,
    pub part: UnpublishedPart,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum UnpublishedPart {
    FrontMatter,
    Comment,
    /// A link definition that nothing uses, or an abbreviation.
    Definition,
    /// A script, a style sheet, or an MDX `import` or `export`.
    Program,
    /// What steers how a site shows something: attributes, a link's title, a fence's options, a table's alignment.
    Setting,
    /// An icon, a badge or a table of contents.
    Ornament,
    /// A component or shortcode without content, by its name.
    Component(String),
}

impl Unpublished {
    /// Whether a reader of the site sees something there that a reader of the document will miss.
    pub fn is_warning(&self) -> bool {
        matches!(self.part, UnpublishedPart::Component(_))
    }
}

impl fmt::Display for Unpublished {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let what = match &self.part {
            UnpublishedPart::FrontMatter => "the front matter",
            UnpublishedPart::Comment => "a comment",
            UnpublishedPart::Definition => "a definition",
            UnpublishedPart::Program => "a script or style sheet",
            UnpublishedPart::Setting => "a setting",
            UnpublishedPart::Ornament => "an ornament",
            UnpublishedPart::Component(name) => {
                return write!(f, "the component {name:?} has no content of its own, so it is left out");
            }
        };
        write!(f, "{what} is not published")
    }
}
