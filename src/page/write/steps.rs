//! The requests that bring a document to its target, each within the service's limits.

use std::collections::{HashMap, HashSet};

use super::tree::{as_stored, by_id, id_of, ids_of, positions};
use crate::document::{self, Block, BlockKind, MAX_CELLS, Text, widths};

const PLAIN_TEXT: u8 = 1;

/// One request. It names blocks by id, and is given positions only when it is sent.
#[derive(Clone, Debug, PartialEq)]
pub enum Step {
    /// New text or style for these blocks.
    Update(Vec<Block>),
    /// Neighbours with all that they hold, or as much of one block as fits.
    Insert {
        parent: String,
        blocks: Vec<Block>,
    },
    /// A block that cannot go in a tree: an attachment's frame, which the service makes itself, or a diagram.
    Attach {
        parent: String,
        frame: Box<Block>,
    },
    /// The cells come empty, and are filled by later steps.
    AddRow {
        table: String,
        cells: Vec<Block>,
    },
    AddColumn {
        table: String,
        cells: Vec<Block>,
    },
    /// New bytes or a new caption for these images and attachments.
    Bind(Vec<Block>),
    /// Neighbours. In a table they are whole rows.
    Delete {
        parent: String,
        blocks: Vec<String>,
    },
}

/// What one request may hold. Some of it is not documented, so a refusal lowers it.
#[derive(Clone, Copy)]
pub struct Limits {
    pub blocks: usize,
    pub images: usize,
    /// With none, each diagram is [attached](Step::Attach).
    pub diagrams: usize,
    pub updates: usize,
    /// The rows, and the columns, of a new table.
    pub table_side: usize,
    /// Tells the blocks that each go in a request of their own.
    pub goes_alone: fn(&Block) -> bool,
}

impl Default for Limits {
    fn default() -> Limits {
        Limits {
            blocks: 1000,
            images: 20,
            diagrams: 20,
            updates: 200,
            table_side: usize::MAX,
            goes_alone: |_| false,
        }
    }
}

/// The difference between a document and its target, in which every block has an id: a made-up one if it is new.
pub struct Difference<'a> {
    present: HashMap<&'a str, &'a Block>,
    target: &'a Block,
    limits: Limits,
}

impl<'a> Difference<'a> {
    pub fn new(present: &'a Block, target: &'a Block, limits: Limits) -> Difference<'a> {
        Difference { present: by_id(present), target, limits }
    }

    /// The steps of the first stage that has any. Deletions come last, so that a run which stops has lost nothing.
    pub fn next_steps(&self) -> Vec<Step> {
        let stages = [Self::early_updates, Self::additions, Self::updates, Self::bindings, Self::deletions];
        stages.into_iter().map(|stage| stage(self)).find(|steps| !steps.is_empty()).unwrap_or_default()
    }

    /// Each block that stays, as it is and as it is to be.
    pub fn survivors(&self) -> impl Iterator<Item = (&'a Block, &'a Block)> {
        self.target.walk().filter_map(|wanted| Some((*self.present.get(id_of(wanted))?, wanted)))
    }

    pub fn is_new(&self, block: &Block) -> bool {
        !self.present.contains_key(id_of(block))
    }

    pub fn updates(&self) -> Vec<Step> {
        self.batches(&needs_update, self.limits.updates, Step::Update)
    }

    /// The first half of a paragraph that is split keeps all its words until the second half has been made.
    fn early_updates(&self) -> Vec<Step> {
        let mut waiting = HashSet::new();
        for pair in self.survivors().flat_map(|(_, wanted)| wanted.children.windows(2)) {
            for (kept, new) in [(&pair[0], &pair[1]), (&pair[1], &pair[0])] {
                let gives_words =
                    |was: &&Block| kept.text.len() < was.text.len() && document::share_words(was, new);
                if self.is_new(new) && self.present.get(id_of(kept)).is_some_and(gives_words) {
                    waiting.insert(id_of(kept));
                }
            }
        }
        let is_due = |present: &Block, wanted: &Block| {
            needs_update(present, wanted) && !waiting.contains(id_of(wanted))
        };
        self.batches(&is_due, self.limits.updates, Step::Update)
    }

    fn bindings(&self) -> Vec<Step> {
        self.batches(&needs_binding, self.limits.images, Step::Bind)
    }

    fn batches(
        &self,
        needs: &dyn Fn(&Block, &Block) -> bool,
        size: usize,
        step: fn(Vec<Block>) -> Step,
    ) -> Vec<Step> {
        let due = self.survivors().filter(|(present, wanted)| needs(present, wanted));
        let due: Vec<Block> = due.map(|(present, wanted)| next_form(present, wanted)).collect();
        due.chunks(size).map(|batch| step(batch.to_vec())).collect()
    }

    pub fn additions(&self) -> Vec<Step> {
        let mut steps = Vec::new();
        for (present, wanted) in self.survivors() {
            let parent = id_of(wanted);
            match (&present.kind, &wanted.kind) {
                (&BlockKind::Table { columns: has }, &BlockKind::Table { columns }) => {
                    self.grow_table(present, wanted, has, columns.max(1), &mut steps);
                }
                _ => {
                    let gaps = wanted.children.split(|child| !self.is_new(child));
                    gaps.for_each(|neighbours| self.insert(parent, neighbours, &mut steps));
                }
            }
        }
        steps
    }

    fn grow_table(
        &self,
        present: &Block,
        wanted: &Block,
        has_columns: usize,
        columns: usize,
        steps: &mut Vec<Step>,
    ) {
        let table = || id_of(wanted).to_owned();
        let empty = |cell: &Block| cell.with_children(Vec::new());
        let (new_rows, old_rows): (Vec<_>, Vec<_>) =
            wanted.children.chunks_exact(columns).partition(|row| self.is_new(&row[0]));
        if has_columns < columns {
            let cells = |column: usize| old_rows.iter().map(|row| empty(&row[column])).collect();
            steps.extend(
                (has_columns..columns).map(|column| Step::AddColumn { table: table(), cells: cells(column) }),
            );
        }
        let add = |row: &[Block]| Step::AddRow { table: table(), cells: row.iter().map(empty).collect() };
        let room = (MAX_CELLS / columns).saturating_sub(present.children.len() / has_columns.max(1));
        let staying = positions(&wanted.children);
        // A table at the service's limit must lose rows before it can gain any, but it cannot lose its last.
        let mut doomed = present
            .children
            .split(|cell| staying.contains_key(id_of(cell)))
            .rfind(|gap| !gap.is_empty())
            .unwrap_or_default();
        if doomed.len() == present.children.len() {
            doomed = doomed.get(has_columns..).unwrap_or_default();
        }
        if new_rows.len() > room && !doomed.is_empty() {
            steps.push(Step::Delete { parent: table(), blocks: ids_of(doomed) });
        } else {
            steps.extend(new_rows.into_iter().take(room.max(1)).map(add));
        }
    }

    fn insert(&self, parent: &str, mut neighbours: &[Block], steps: &mut Vec<Step>) {
        while let Some(first) = neighbours.first() {
            let parent = parent.to_owned();
            let mut room = self.limits;
            let shares = |block: &&Block| !(self.limits.goes_alone)(block) && room.admit(block);
            let whole = neighbours.iter().take_while(shares).count();
            steps.push(match whole {
                0 if first.kind == BlockKind::Frame
                    || first.kind == BlockKind::Diagram && self.limits.diagrams == 0 =>
                {
                    Step::Attach { parent, frame: Box::new(first.clone()) }
                }
                0 => Step::Insert { parent, blocks: vec![self.limits.part_of(first)] },
                _ => Step::Insert { parent, blocks: neighbours[..whole].to_vec() },
            });
            neighbours = &neighbours[whole.max(1)..];
        }
    }

    /// From the bottom up, so that a colleague's change above shifts as few of them as can be.
    pub fn deletions(&self) -> Vec<Step> {
        let mut steps = Vec::new();
        for (present, wanted) in self.survivors() {
            let staying: HashSet<&str> = wanted.children.iter().map(id_of).collect();
            let gaps = present.children.split(|child| staying.contains(id_of(child)));
            let delete = |gap| Step::Delete { parent: id_of(wanted).to_owned(), blocks: ids_of(gap) };
            steps.extend(gaps.filter(|gap| !gap.is_empty()).map(delete));
        }
        steps.reverse();
        steps
    }
}

impl Limits {
    /// Takes the room that a block needs with all that it holds. False if there is not enough.
    fn admit(&mut self, block: &Block) -> bool {
        block.walk().all(|block| self.admit_alone(block))
    }

    fn admit_alone(&mut self, block: &Block) -> bool {
        let take_one = |left: &mut usize| left.checked_sub(1).map(|fewer| *left = fewer).is_some();
        let fits = match block.kind {
            BlockKind::Frame => false,
            BlockKind::Image(_) => take_one(&mut self.images),
            BlockKind::Diagram => take_one(&mut self.diagrams),
            BlockKind::Table { columns } => {
                columns.max(block.children.len() / columns.max(1)) <= self.table_side
            }
            _ => true,
        };
        fits && take_one(&mut self.blocks)
    }

    /// The start of a block that is too large for one request. Later steps add the rest.
    fn part_of(mut self, block: &Block) -> Block {
        // Room is kept for the block itself, and for a blank paragraph.
        self.blocks = self.blocks.saturating_sub(2);
        let BlockKind::Table { columns } = block.kind else {
            let fitting = block.children.iter().take_while(|child| self.admit(child));
            return never_empty(block.with_children(fitting.cloned().collect()));
        };
        let width = columns.clamp(1, self.table_side);
        let rows = block.children.chunks_exact(columns.max(1)).take(self.table_side).map(|row| &row[..width]);
        let fitting = rows.clone().take_while(|row| row.iter().all(|cell| self.admit(cell)));
        let mut cells: Vec<Block> = fitting.flatten().cloned().collect();
        if cells.is_empty() {
            cells.extend(rows.take(1).flatten().map(|cell| never_empty(cell.with_children(Vec::new()))));
        }
        Block { kind: BlockKind::Table { columns: width }, ..block.with_children(cells) }
    }
}

/// `wanted` without its children, or as near to it as one request can come, which sets only one column's width.
fn next_form(present: &Block, wanted: &Block) -> Block {
    let Some((column, width)) = widths::next_change(present, wanted) else {
        return wanted.with_children(Vec::new());
    };
    let mut table = present.with_children(Vec::new());
    widths::set(&mut table, column, width);
    table
}

/// The service takes no empty container. The paragraph is in no target, so it goes with the deletions.
pub fn never_empty(mut block: Block) -> Block {
    if block.children.is_empty() && block.kind.needs_a_blank() {
        let id = Some(format!("{}_blank", id_of(&block)));
        block.children.push(Block { id, ..Block::new(BlockKind::Paragraph, Text::default()) });
    }
    block
}

pub fn has_new_text(present: &Block, wanted: &Block) -> bool {
    present.text != wanted.text && as_stored(&present.text) != as_stored(&wanted.text)
}

pub fn has_new_style(present: &Block, wanted: &Block) -> bool {
    match (&present.kind, &wanted.kind) {
        (BlockKind::Task { done: is }, BlockKind::Task { done }) => is != done,
        (BlockKind::Code(is), BlockKind::Code(Some(language))) => is.unwrap_or(PLAIN_TEXT) != *language,
        _ => false,
    }
}

pub fn needs_update(present: &Block, wanted: &Block) -> bool {
    has_new_text(present, wanted)
        || has_new_style(present, wanted)
        || widths::next_change(present, wanted).is_some()
}

pub fn needs_binding(present: &Block, wanted: &Block) -> bool {
    let (Some(is), Some(media)) = (present.kind.media(), wanted.kind.media()) else { return false };
    match media.token {
        None => media.digest.is_some(),
        // An attachment's name comes with its bytes, and cannot be changed alone.
        Some(_) => {
            let is_resized = [(is.width, media.width), (is.height, media.height)]
                .iter()
                .any(|(is, side)| side.is_some() && side != is);
            is.token != media.token
                || (is.label != media.label || is_resized) && matches!(wanted.kind, BlockKind::Image(_))
        }
    }
}
