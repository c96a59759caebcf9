//! What each side should become.

use super::base::{self, Base, Entry};
use super::blend::blend;
use super::fingerprint::{Node, all_agree, nodes, same_bytes};
use super::lift::lift;
use super::rows::{self, Row};
use crate::document::markdown::{placeholder, view};
use crate::document::tree::{Block, BlockKind, Document, Text};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    File,
    Document,
}

pub struct Merged {
    /// What the service should hold. Blocks that stay have their ids, and those written from the file their source.
    pub document: Document,
    /// What the file should say. Blocks that stay have their source, and those read from the document their ids.
    pub file: Document,
    pub changes_file: bool,
    pub conflicts: Vec<Conflict>,
}

/// A block, or the title, that the two sides changed in different ways.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Conflict {
    /// Absent for the title, and for a block that the file deleted.
    pub line: Option<usize>,
    pub excerpt: String,
}

/// Gives each side the other's changes since `base`. Each conflict is listed, and goes to the `winner`.
pub fn merge(base: &Base, file: &Document, document: &Document, winner: Side) -> Merged {
    Merger { winner, overwrites: false, changes_file: false, conflicts: Vec::new() }
        .documents(base, file, document)
}

/// Makes the other side equal to `source`, and keeps as many of its blocks as it can.
pub fn overwrite(file: &Document, document: &Document, source: Side) -> Merged {
    Merger::overwriting(source).documents(&Base::default(), file, document)
}

/// Whether the two say the same.
pub fn agree(file: &Document, document: &Document) -> bool {
    let theirs = view::of(&document.blocks);
    base::of_title(&file.title) == base::of_title(&document.title)
        && all_agree(&nodes(&Base::default().file_view(file, &theirs)), &nodes(&theirs))
}

/// The `new` blocks of a view, with the ids of those `old` ones that they are edits of.
pub fn take_over(old: &[Block], new: Vec<Block>) -> Vec<Block> {
    let new = Base::default().file_view(&Document { blocks: new, ..Document::default() }, old);
    Merger::overwriting(Side::File).children(&[], &nodes(&new), &nodes(old)).document
}

struct Merger {
    winner: Side,
    overwrites: bool,
    changes_file: bool,
    conflicts: Vec<Conflict>,
}

/// The same children, as each side should have them.
#[derive(Default)]
struct Both {
    file: Vec<Block>,
    document: Vec<Block>,
}

impl Merger {
    fn overwriting(source: Side) -> Merger {
        Merger { winner: source, overwrites: true, changes_file: false, conflicts: Vec::new() }
    }

    fn documents(mut self, base: &Base, file: &Document, document: &Document) -> Merged {
        let (file_title, title) = self.titles(base.title, &file.title, &document.title);
        let mut shown = view::of(&document.blocks);
        // A source marks a block as the file's.
        shown.iter_mut().for_each(|block| block.walk_mut(&mut |block| block.source = None));
        let both = self.children(&base.blocks, &nodes(&base.file_view(file, &shown)), &nodes(&shown));
        Merged {
            document: Document {
                id: document.id.clone(),
                title,
                blocks: lift(&document.blocks, &shown, &both.document),
            },
            file: Document { id: None, title: file_title, blocks: both.file },
            changes_file: self.changes_file,
            conflicts: self.conflicts,
        }
    }

    fn titles(&mut self, base: Option<u64>, file: &Text, document: &Text) -> (Text, Text) {
        let (ours, theirs) = (base::of_title(file), base::of_title(document));
        let conflict = || Conflict { line: None, excerpt: format!("the title, {:?}", file.to_string()) };
        let source = if ours == theirs {
            None
        } else if document.is_blank() {
            // A file always has a title, if only its name.
            Some(Side::File).filter(|_| !self.overwrites || self.winner == Side::File)
        } else {
            self.source(base != Some(ours), base != Some(theirs), conflict)
        };
        self.changes_file |= source == Some(Side::Document);
        match source {
            None => (file.clone(), document.clone()),
            Some(Side::File) => (file.clone(), blend(document, &Text::plain(&document.to_string()), file)),
            Some(Side::Document) => (view::title(document), document.clone()),
        }
    }

    /// The side whose version both should have, unless neither has changed.
    fn source(
        &mut self,
        in_file: bool,
        in_document: bool,
        conflict: impl FnOnce() -> Conflict,
    ) -> Option<Side> {
        match (in_file, in_document) {
            _ if self.overwrites => Some(self.winner),
            (false, false) => None,
            (true, false) => Some(Side::File),
            (false, true) => Some(Side::Document),
            (true, true) => {
                self.conflicts.push(conflict());
                Some(self.winner)
            }
        }
    }

    fn children(&mut self, base: &[Entry], file: &[Node], document: &[Node]) -> Both {
        let rows = if self.overwrites {
            rows::two_way(file, document)
        } else {
            rows::three_way(base, file, document)
        };
        let mut both = Both::default();
        for row in rows {
            match (row.file, row.document) {
                (Some(file), Some(document)) if file.class == document.class => {
                    self.edit(row, file, document, &mut both)
                }
                _ => self.replace(row, &mut both),
            }
        }
        both
    }

    /// For a block that both sides have, and that can be changed in place.
    fn edit(&mut self, row: Row, file: &Node, document: &Node, both: &mut Both) {
        let source = match row.base {
            _ if file.agrees(document) => None,
            Some(base) => self.source(file.own != base.file, document.own != base.document, || conflict(row)),
            None if self.overwrites => Some(self.winner),
            None if rows::has_same_words(file.block, document.block) => None,
            None => Some(Side::File),
        };
        let below =
            self.children(row.base.map_or(&[], |base| &base.children), &file.children, &document.children);
        let (mut ours, mut theirs) =
            (file.block.with_children(below.file), document.block.with_children(below.document));
        match source {
            None => {}
            Some(Side::File) => {
                (theirs.kind, theirs.text, theirs.source) =
                    (ours.kind.clone(), ours.text.clone(), ours.source.clone())
            }
            Some(Side::Document) => {
                match (ours.kind.media_mut(), theirs.kind.media()) {
                    (Some(ours), Some(theirs)) if same_bytes(ours, theirs) => {
                        ours.label = theirs.label.clone()
                    }
                    _ => ours.kind = theirs.kind.clone(),
                }
                ours.id = theirs.id.clone();
                ours.text = blend(&ours.text, &ours.text, &theirs.text);
                self.changes_file = true;
            }
        }
        // Each side may have deleted the rows that the other kept.
        if matches!(ours.kind, BlockKind::Table { .. }) && ours.children.is_empty() {
            self.changes_file = true;
            return;
        }
        both.file.push(ours);
        both.document.push(theirs);
    }

    /// For a block that one side lacks, or has as another kind. It is taken whole or not at all.
    fn replace(&mut self, row: Row, both: &mut Both) {
        let in_file = row.file.map(|file| file.deep) != row.base.map(Entry::file_deep);
        let in_document = row.document.map(|document| document.deep) != row.base.map(Entry::document_deep);
        let source = self.source(in_file, in_document, || conflict(row));
        let (ours, theirs) = (row.file.map(|node| node.block), row.document.map(|node| node.block));
        both.file.extend(if source == Some(Side::Document) { theirs } else { ours }.cloned());
        both.document.extend(if source == Some(Side::File) { ours.map(unplaced) } else { theirs.cloned() });
        self.changes_file |= source == Some(Side::Document);
    }
}

/// A block of the file as a new one, although a line in it may name a block that is elsewhere in the document.
fn unplaced(block: &Block) -> Block {
    let mut block = block.clone();
    block.walk_mut(&mut |block| {
        if matches!(block.kind, BlockKind::Other { .. }) {
            placeholder::make_ordinary(block);
        }
    });
    block
}

fn conflict(row: Row) -> Conflict {
    let excerpt = row.file.or(row.document).map(|node| node.block.excerpt());
    Conflict { line: row.file.and_then(|file| file.block.line()), excerpt: excerpt.unwrap_or_default() }
}
