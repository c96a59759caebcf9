//! Documents and their blocks.

use std::iter;
use std::ops::Range;

use serde_json::{Map, Value};

use super::rich::{Run, Text};
use crate::fingerprint::Digest;

/// Trees are walked by recursion, so whatever builds one refuses to nest deeper than this.
pub const MAX_DEPTH: usize = 64;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Document {
    /// The document's token, which is also the id of its root block.
    pub id: Option<String>,
    pub title: Text,
    pub blocks: Vec<Block>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Block {
    /// Absent until the service holds the block.
    pub id: Option<String>,
    pub kind: BlockKind,
    /// Empty unless the kind [has text](BlockKind::has_text).
    pub text: Text,
    pub children: Vec<Block>,
    /// The comments on the block as a whole. Those on a phrase are in its runs.
    pub comments: Vec<String>,
    /// Alignment and the like, as the service gave them.
    pub style: Map<String, Value>,
    /// What a block [of another kind](BlockKind::Other) says: a frame's address, or an issue's key.
    pub says: Option<String>,
    pub source: Option<Source>,
}

/// Where a block stands in the Markdown that it came from.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Source {
    /// The whole block, children included.
    pub bytes: Range<usize>,
    /// Its own text, without the marks that give its kind.
    pub text: Range<usize>,
    /// Counted from 1.
    pub line: usize,
    /// The block's place in a pre-order walk, which tells it from others that share its bytes.
    pub index: usize,
    /// The block is the title of a callout, a tab or a fence, which is bold without any marks.
    pub is_label: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum BlockKind {
    #[default]
    Paragraph,
    /// Levels 1 to 9.
    Heading(u8),
    Bullet,
    /// With a number where the item does not just count on from the one before.
    Numbered(Option<u32>),
    Task {
        done: bool,
    },
    /// With the service's number for the language, which it sometimes leaves out.
    Code(Option<u8>),
    /// With its Mermaid source for its text. The service cannot change one, but only replace it.
    Diagram,
    /// The older kind of quote, which holds text instead of blocks.
    QuoteLine,
    Quote,
    Callout(Alert),
    Divider,
    Image(Media),
    Attachment(Media),
    /// What the service wraps around an attachment.
    Frame,
    /// On the service its children are cells, row by row. In Markdown they are rows.
    Table {
        columns: usize,
    },
    Row,
    Cell,
    /// The list of the pages below the wiki page with this token, which must be the one that holds it.
    SubPages(String),
    /// A whiteboard, a sheet, or anything else that Markdown cannot say, by the service's type number.
    Other {
        number: u32,
    },
}

/// The kinds of GitHub's alerts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Alert {
    Note,
    Tip,
    Important,
    Warning,
    Caution,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Media {
    /// An image's caption, or an attachment's name.
    pub label: String,
    /// Absent until the bytes are uploaded and bound to the block.
    pub token: Option<String>,
    /// The local file, relative to the Markdown file.
    pub path: Option<String>,
    /// The path is a name to be found anywhere in the tree, as in `![[chart.png]]`.
    pub by_name: bool,
    /// Of the bytes, where the caller knows them.
    pub digest: Option<Digest>,
    pub width: Option<u32>,
    pub height: Option<u32>,
}

impl Media {
    /// What an attachment is called in the document: its label, with the extension that tells what opens it.
    pub fn file_name(&self) -> String {
        let name = self.path.as_deref().and_then(|path| path.rsplit('/').next()).unwrap_or_default();
        match name.rfind('.').map(|dot| &name[dot..]) {
            _ if self.label.is_empty() => name.to_owned(),
            Some(ending) if !self.label.to_lowercase().ends_with(&ending.to_lowercase()) => {
                [&self.label, ending].concat()
            }
            _ => self.label.clone(),
        }
    }

    /// Fills in the sides that are not given, in the proportions of a picture of this size.
    pub fn scale_like(&mut self, width: u32, height: u32) {
        let scaled = |side: u32, by: u32, over: u32| {
            let exact = (u64::from(side) * u64::from(by) + u64::from(over) / 2) / u64::from(over.max(1));
            u32::try_from(exact).unwrap_or(u32::MAX).max(1)
        };
        let (width, height) = match (self.width, self.height) {
            (Some(width), Some(height)) => (width, height),
            (Some(given), None) => (given, scaled(height, given, width)),
            (None, Some(given)) => (scaled(width, given, height), given),
            (None, None) => (width, height),
        };
        (self.width, self.height) = (Some(width), Some(height));
    }
}

impl Document {
    /// Every block, parents before their children.
    pub fn walk(&self) -> impl Iterator<Item = &Block> {
        Block::walk_all(&self.blocks)
    }

    pub fn walk_mut(&mut self, visit: &mut dyn FnMut(&mut Block)) {
        self.blocks.iter_mut().for_each(|block| block.walk_mut(visit));
    }

    pub fn find(&self, id: &str) -> Option<&Block> {
        self.walk().find(|block| block.id.as_deref() == Some(id))
    }
}

impl Block {
    pub fn new(kind: BlockKind, text: Text) -> Block {
        Block { kind, text, ..Block::default() }
    }

    pub fn holding(kind: BlockKind, children: Vec<Block>) -> Block {
        Block { kind, children, ..Block::default() }
    }

    /// This block and all below it, parents first.
    pub fn walk(&self) -> impl Iterator<Item = &Block> {
        Block::walk_all(std::slice::from_ref(self))
    }

    pub fn walk_all(blocks: &[Block]) -> impl Iterator<Item = &Block> {
        let (mut level, mut above) = (blocks.iter(), Vec::new());
        iter::from_fn(move || {
            loop {
                let Some(block) = level.next() else {
                    level = above.pop()?;
                    continue;
                };
                if !block.children.is_empty() {
                    above.push(std::mem::replace(&mut level, block.children.iter()));
                }
                return Some(block);
            }
        })
    }

    pub fn walk_mut(&mut self, visit: &mut dyn FnMut(&mut Block)) {
        visit(self);
        self.children.iter_mut().for_each(|child| child.walk_mut(visit));
    }

    /// The comments anchored here, on the block or on a phrase. One that spans several runs comes once for each.
    pub fn comment_ids(&self) -> impl Iterator<Item = &str> {
        let on_runs = self.text.runs.iter().flat_map(|run| &run.unsaid.comments);
        self.comments.iter().chain(on_runs).map(String::as_str)
    }

    /// The people and documents that the block's own text mentions.
    pub fn mentions(&self) -> impl Iterator<Item = &Run> {
        self.text.runs.iter().filter(|run| run.unsaid.element.as_ref().is_some_and(|it| it.is_mention()))
    }

    /// A copy of this block alone, with other children.
    pub fn with_children(&self, children: Vec<Block>) -> Block {
        Block {
            id: self.id.clone(),
            kind: self.kind.clone(),
            text: self.text.clone(),
            children,
            comments: self.comments.clone(),
            style: self.style.clone(),
            says: self.says.clone(),
            source: self.source.clone(),
        }
    }

    /// An empty paragraph, which people use for spacing and Markdown has no way to write.
    pub fn is_blank(&self) -> bool {
        self.kind == BlockKind::Paragraph && self.text.is_blank()
    }

    /// The first words in the block or below it, by which a person can find it.
    pub fn excerpt(&self) -> String {
        const LENGTH: usize = 60;
        let words = |block: &Block| {
            block.kind.media().map_or_else(|| block.text.to_string(), |media| media.label.clone())
        };
        let text = self.walk().map(words).find(|words| !words.trim().is_empty()).unwrap_or_default();
        let mut characters =
            text.trim().chars().map(|character| if character == '\n' { ' ' } else { character });
        let excerpt: String = characters.by_ref().take(LENGTH).collect();
        if characters.next().is_some() { excerpt + "…" } else { excerpt }
    }

    /// Empty for a block that has no source.
    pub fn bytes(&self) -> Range<usize> {
        self.source.as_ref().map_or(0..0, |source| source.bytes.clone())
    }

    pub fn index(&self) -> Option<usize> {
        self.source.as_ref().map(|source| source.index)
    }

    pub fn line(&self) -> Option<usize> {
        self.source.as_ref().map(|source| source.line)
    }
}

impl BlockKind {
    /// Whether its text is plain, and is written in a fence.
    pub fn is_fenced(&self) -> bool {
        matches!(self, BlockKind::Code(_) | BlockKind::Diagram)
    }

    pub fn is_item(&self) -> bool {
        matches!(self, BlockKind::Bullet | BlockKind::Numbered(_) | BlockKind::Task { .. })
    }

    pub fn media(&self) -> Option<&Media> {
        match self {
            BlockKind::Image(media) | BlockKind::Attachment(media) => Some(media),
            _ => None,
        }
    }

    pub fn media_mut(&mut self) -> Option<&mut Media> {
        match self {
            BlockKind::Image(media) | BlockKind::Attachment(media) => Some(media),
            _ => None,
        }
    }
}

impl Alert {
    pub const ALL: [Alert; 5] = [Alert::Note, Alert::Tip, Alert::Important, Alert::Warning, Alert::Caution];

    pub fn name(self) -> &'static str {
        match self {
            Alert::Note => "Note",
            Alert::Tip => "Tip",
            Alert::Important => "Important",
            Alert::Warning => "Warning",
            Alert::Caution => "Caution",
        }
    }
}
