//! Lining up the children of one block, as the base, the file and the document each have them.

use std::collections::HashMap;
use std::iter;

use super::align::{Earlier, align};
use super::base::{Entry, Side};
use super::fingerprint::{Node, all_agree, outline};
use super::likeness::{Vocabulary, differ_by_a_slip};
use super::sequence::{self, Pair};
use crate::document::tree::{Block, BlockKind};

/// One block, in each of the three that has it.
#[derive(Clone, Copy, Default)]
pub struct Row<'a> {
    pub base: Option<&'a Entry>,
    pub file: Option<&'a Node<'a>>,
    pub document: Option<&'a Node<'a>>,
    pub standing: Standing,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Standing {
    /// Each side that has the block has it here.
    #[default]
    Together,
    /// Each side has added a block here, and the two are nearly the same.
    Rivals,
    /// The sides have the block in different places, and each place has a row.
    Apart {
        /// The side that has it here.
        here: Side,
        /// The side whose move is followed. `None` is a conflict.
        by: Option<Side>,
        /// Whether the base has it here too.
        is_origin: bool,
    },
    /// The base has the block here, and each side has it somewhere else.
    Vacated,
}

impl<'a> Row<'a> {
    pub fn on(&self, side: Side) -> Option<&'a Node<'a>> {
        if side == Side::File { self.file } else { self.document }
    }

    /// Whether a side has added, deleted or edited the block or anything below it.
    pub fn has_changed(&self, side: Side) -> bool {
        self.on(side).map(|node| node.deep) != self.base.map(|base| base.deep(side))
    }
}

/// A block that one side has and the other lacks, and where it stands among the base's.
struct Loose<'a> {
    node: &'a Node<'a>,
    base: Option<&'a Entry>,
    /// Odd for a block of the base, and even for the gaps around those.
    place: usize,
}

/// Keeps the order of both sides. What both have deleted gets no row.
pub fn three_way<'a>(base: &'a [Entry], file: &'a [Node<'a>], document: &'a [Node<'a>]) -> Vec<Row<'a>> {
    if let Some(rows) = side_by_side(base, file, document) {
        return rows;
    }
    let (mut in_file, mut in_document) = (vec![None; base.len()], vec![None; base.len()]);
    by_id(base, document).into_iter().for_each(|(entry, index)| in_document[entry] = Some(index));
    let earlier = iter::zip(base, &in_document).map(|(entry, index)| Earlier {
        class: entry.class,
        deep: entry.file_deep(),
        own: entry.file,
        block: index.map(|index| document[index].block),
        edited_from: index.filter(|&index| document[index].deep != entry.document_deep()).map(|_| entry),
    });
    by_content(base, earlier.collect(), file)
        .into_iter()
        .for_each(|(entry, index)| in_file[entry] = Some(index));

    let [file_side, document_side] =
        [(file, &in_file), (document, &in_document)].map(|(nodes, indexes)| placed(base, nodes, indexes));
    let shared: Vec<Pair> =
        iter::zip(&in_file, &in_document).filter_map(|(ours, theirs)| ours.zip(*theirs)).collect();
    let mut rows = Vec::with_capacity(file.len().max(document.len()));
    for (index, gap) in sequence::gaps(&shared, file.len(), document.len()).enumerate() {
        interleave(&file_side[gap.old], &document_side[gap.new], &mut rows);
        rows.extend(shared.get(index).map(|&(ours, theirs)| Row {
            base: file_side[ours].base,
            file: Some(&file[ours]),
            document: Some(&document[theirs]),
            standing: Standing::Together,
        }));
    }
    rows
}

/// For making one side like the other, which needs no base.
pub fn two_way<'a>(file: &'a [Node<'a>], document: &'a [Node<'a>]) -> Vec<Row<'a>> {
    if let Some(rows) = side_by_side(&[], file, document) {
        return rows;
    }
    let earlier = document.iter().map(|node| Earlier {
        class: node.class,
        deep: node.deep,
        own: node.own,
        block: Some(node.block),
        edited_from: None,
    });
    let pairs = align(&earlier.collect::<Vec<_>>(), &file.iter().collect::<Vec<_>>());
    let mut rows = Vec::with_capacity(file.len().max(document.len()));
    for (index, gap) in sequence::gaps(&pairs, document.len(), file.len()).enumerate() {
        rows.extend(document[gap.old].iter().map(|node| Row { document: Some(node), ..Row::default() }));
        rows.extend(file[gap.new].iter().map(|node| Row { file: Some(node), ..Row::default() }));
        let pair = |&(theirs, ours): &Pair| Row {
            file: Some(&file[ours]),
            document: Some(&document[theirs]),
            ..Row::default()
        };
        rows.extend(pairs.get(index).map(pair));
    }
    rows
}

/// Cells pair by their column. So do blocks that all agree, however they came to.
fn side_by_side<'a>(
    base: &'a [Entry],
    file: &'a [Node<'a>],
    document: &'a [Node<'a>],
) -> Option<Vec<Row<'a>>> {
    let are_cells =
        file.len() == document.len() && file.first().is_some_and(|first| first.block.kind == BlockKind::Cell);
    let base = if are_cells && base.len() == file.len() { base } else { &[] };
    let row = |(index, (file, document))| Row {
        base: base.get(index),
        file: Some(file),
        document: Some(document),
        ..Row::default()
    };
    (are_cells || all_agree(file, document)).then(|| iter::zip(file, document).enumerate().map(row).collect())
}

pub fn by_id(base: &[Entry], document: &[Node]) -> Vec<Pair> {
    let indexes: HashMap<&str, usize> = document
        .iter()
        .enumerate()
        .filter_map(|(index, node)| Some((node.block.id.as_deref()?, index)))
        .collect();
    let found = base.iter().enumerate().filter_map(|(index, entry)| Some((index, *indexes.get(&*entry.id)?)));
    // Cutting and pasting gives a block a new id.
    let pairs = sequence::refine(
        sequence::rising(&found.collect::<Vec<_>>()),
        base.len(),
        document.len(),
        &mut |gap| {
            let old: Vec<_> = base[gap.old.clone()].iter().map(Entry::document_deep).collect();
            sequence::common(
                &old,
                &document[gap.new.clone()].iter().map(|node| node.deep).collect::<Vec<_>>(),
            )
        },
    );
    // So does a move that we carry out, since the service can only make the block again.
    sequence::refine(pairs, base.len(), document.len(), &mut |gap| {
        let (places, old): (Vec<_>, Vec<_>) = base[gap.old.clone()]
            .iter()
            .enumerate()
            .filter_map(|(at, it)| Some((at, it.merged_outline?)))
            .unzip();
        if old.is_empty() {
            return Vec::new();
        }
        let new: Vec<_> = document[gap.new.clone()].iter().map(|node| outline(node.block)).collect();
        sequence::common(&old, &new).into_iter().map(|(old, new)| (places[old], new)).collect()
    })
}

/// A block of the file that has an id is that block and no other.
fn by_content(base: &[Entry], earlier: Vec<Earlier>, file: &[Node]) -> Vec<Pair> {
    let is_marked =
        |node: &Node| node.block.id.is_some() && !matches!(node.block.kind, BlockKind::Other { .. });
    let indexes: HashMap<&str, usize> = (file.iter().enumerate())
        .filter(|(_, node)| is_marked(node))
        .filter_map(|(index, node)| Some((node.block.id.as_deref()?, index)))
        .collect();
    let found = base.iter().enumerate().filter_map(|(index, entry)| Some((index, *indexes.get(&*entry.id)?)));
    sequence::refine(sequence::rising(&found.collect::<Vec<_>>()), base.len(), file.len(), &mut |gap| {
        let (places, nodes): (Vec<_>, Vec<_>) =
            file[gap.new.clone()].iter().enumerate().filter(|(_, node)| !is_marked(node)).unzip();
        align(&earlier[gap.old.clone()], &nodes).into_iter().map(|(old, new)| (old, places[new])).collect()
    })
}

fn placed<'a>(base: &'a [Entry], nodes: &'a [Node<'a>], indexes: &[Option<usize>]) -> Vec<Loose<'a>> {
    let mut side: Vec<_> = nodes.iter().map(|node| Loose { node, base: None, place: 0 }).collect();
    for (entry, index) in indexes.iter().enumerate().filter_map(|(entry, index)| Some((entry, (*index)?))) {
        (side[index].base, side[index].place) = (Some(&base[entry]), 2 * entry + 1);
    }
    let mut gap = 0;
    for loose in &mut side {
        match loose.base {
            Some(_) => gap = loose.place + 1,
            None => loose.place = gap,
        }
    }
    side
}

/// Adds the rows for what the two sides have between two blocks that they share.
fn interleave<'a>(file: &[Loose<'a>], document: &[Loose<'a>], rows: &mut Vec<Row<'a>>) {
    let twins = twins(file, document);
    let pairs = sequence::refine(twins.clone(), file.len(), document.len(), &mut |gap| {
        rivals(&file[gap.old.clone()], &document[gap.new.clone()])
    });
    for (index, gap) in sequence::gaps(&pairs, file.len(), document.len()).enumerate() {
        let mut ours = file[gap.old].iter().peekable();
        let of_file = |loose: &Loose<'a>| Row { base: loose.base, file: Some(loose.node), ..Row::default() };
        for theirs in &document[gap.new] {
            rows.extend(iter::from_fn(|| ours.next_if(|ours| ours.place < theirs.place)).map(of_file));
            rows.push(Row { base: theirs.base, document: Some(theirs.node), ..Row::default() });
        }
        rows.extend(ours.map(of_file));
        let twin = |&(ours, theirs): &Pair| Row {
            base: None,
            file: Some(file[ours].node),
            document: Some(document[theirs].node),
            standing: if twins.binary_search(&(ours, theirs)).is_ok() {
                Standing::Together
            } else {
                Standing::Rivals
            },
        };
        rows.extend(pairs.get(index).map(twin));
    }
}

/// Blocks that both sides came to by themselves, as when a run was killed before it could record what it wrote.
fn twins(file: &[Loose], document: &[Loose]) -> Vec<Pair> {
    let is_twin = |ours: &Loose, theirs: &Loose| match (ours.base, theirs.base) {
        (None, None) => is_begun(ours.node, theirs.node),
        _ => ours.node.is_written_as(theirs.node) || ours.node.agrees_wholly(theirs.node),
    };
    let pairs = sequence::refine(Vec::new(), file.len(), document.len(), &mut |_| {
        let [ours, theirs] = [file, document]
            .map(|side| side.iter().map(|loose| outline(loose.node.block)).collect::<Vec<_>>());
        sequence::common(&ours, &theirs)
            .into_iter()
            .filter(|&(ours, theirs)| is_twin(&file[ours], &document[theirs]))
            .collect()
    });
    sequence::refine(pairs, file.len(), document.len(), &mut |gap| {
        let (file, document) = (&file[gap.old.clone()], &document[gap.new.clone()]);
        sequence::best(file.len(), document.len(), &|ours, theirs| {
            is_twin(&file[ours], &document[theirs]).into()
        })
    })
}

/// New blocks that are nearly the same, as when one was published from elsewhere and has since been corrected.
fn rivals(file: &[Loose], document: &[Loose]) -> Vec<Pair> {
    let describe = |loose: &Loose| {
        loose.base.is_none().then(|| (Vocabulary::of(loose.node.block), loose.node.block.text.to_string()))
    };
    let [ours, theirs] = [file, document].map(|side| side.iter().map(describe).collect::<Vec<_>>());
    sequence::best(file.len(), document.len(), &|at, to| {
        let (Some((our_words, our_text)), Some((their_words, their_text))) = (&ours[at], &theirs[to]) else {
            return 0;
        };
        let (one, other) = (&file[at].node.block.kind, &document[to].node.block.kind);
        if one.number() != other.number() && !(one.has_text() && other.has_text()) {
            return 0;
        }
        let has_grown = || {
            one.number() == other.number()
                && (our_words.is_all_in(their_words) || their_words.is_all_in(our_words))
        };
        our_words
            .nearness(their_words)
            .unwrap_or_else(|| (differ_by_a_slip(our_text, their_text) || has_grown()).into())
    })
}

/// Whether the document's block is the file's, or as much of it as a killed run got to write.
fn is_begun(file: &Node, document: &Node) -> bool {
    if file.is_written_as(document) {
        return true;
    }
    if file.class != document.class {
        return false;
    }
    if file.block.kind.has_text() {
        return file.agrees(document) || has_same_words(file.block, document.block);
    }
    if let Some(media) = document.block.kind.media() {
        return media.token.is_none() || file.agrees(document);
    }
    let mut ours = file.children.iter();
    match file.block.kind {
        BlockKind::Row => iter::zip(ours, &document.children).all(|(ours, theirs)| is_begun(ours, theirs)),
        _ => document.children.iter().all(|theirs| ours.any(|ours| is_begun(ours, theirs))),
    }
}

/// For blocks that have text.
pub fn has_same_words(ours: &Block, theirs: &Block) -> bool {
    fn letters(block: &Block) -> impl Iterator<Item = char> {
        block.text.runs.iter().flat_map(|run| run.text.chars()).filter(|character| !character.is_whitespace())
    }
    ours.kind.has_text() && ours.kind == theirs.kind && letters(ours).eq(letters(theirs))
}
