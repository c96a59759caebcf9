//! What to try when the service refuses something that its documentation leaves open.

use std::collections::HashSet;

use super::steps::{Limits, Step};
use super::tree::{by_id, id_of};
use crate::document::{Block, BlockKind, Run, Text};

const TOO_MANY_CELLS: i64 = 1_770_034;
const TOO_MANY_RESOURCES: i64 = 1_770_035;
const NO_SUCH_RESOURCE: i64 = 1_770_038;
/// Bad parameters, and a type that cannot be made.
const REFUSALS_OF_CONTENT: [i64; 4] = [1_770_001, 1_770_006, 1_770_029, 99_992_402];
/// Blocks that do not suit their parents.
const REFUSALS_OF_NESTING: [i64; 4] = [1_770_014, 1_770_028, 1_770_030, 1_770_041];
/// The largest table that every call is documented to take.
const SAFE_TABLE_SIDE: usize = 9;

/// Something that the service may not take, and a plainer form that keeps all its words.
struct Doubt {
    applies: fn(parent: &BlockKind, &Block) -> bool,
    simplify: fn(&mut Block),
    warning: &'static str,
    is_about_nesting: bool,
}

const DIAGRAM_AS_CODE: &str = "the service refused a diagram, so its source stands there as code";

const DOUBTS: [Doubt; 4] = [
    Doubt {
        applies: |_, block| block.text.runs.iter().any(has_odd_link),
        simplify: spell_out_odd_links,
        warning: "the service refused a link that is not to the web, so its address stands beside it as text",
        is_about_nesting: false,
    },
    Doubt {
        applies: |_, block| matches!(block.kind, BlockKind::Numbered(Some(_))),
        simplify: |block| block.kind = BlockKind::Numbered(None),
        warning: "the service refused a list's first number, so the list counts from 1",
        is_about_nesting: false,
    },
    Doubt {
        applies: |parent, block| {
            parent.is_item() && matches!(block.kind, BlockKind::Code(_) | BlockKind::Table { .. })
        },
        simplify: make_paragraph,
        warning: "the service refused code or a table inside a list item, so it stands there as a paragraph",
        is_about_nesting: true,
    },
    Doubt {
        applies: |parent, block| {
            *parent == BlockKind::Quote
                && (block.kind == BlockKind::Quote || !block.kind.facts().fits_callout)
        },
        simplify: flatten,
        warning: "the service refused this kind of block inside a quote, so it stands there as a paragraph or a list item",
        is_about_nesting: true,
    },
];

/// The work that a refusal may change.
pub struct Refused<'a> {
    pub step: &'a Step,
    pub present: &'a Block,
    pub target: &'a mut Block,
    pub limits: &'a mut Limits,
}

impl Refused<'_> {
    /// Lowers a limit or simplifies the target. Gives the warnings with their lines, or `None` if nothing is left to try.
    pub fn give_way(self, code: i64) -> Option<Vec<(Option<usize>, &'static str)>> {
        let is_about_content = is_about_content(code);
        let may_be_about_diagram = is_about_content || code == NO_SUCH_RESOURCE;
        let (parent, sent) = match self.step {
            Step::Insert { parent, blocks } => {
                (by_id(self.present).get(parent.as_str())?.kind.clone(), blocks)
            }
            Step::Update(blocks) | Step::Bind(blocks) => (BlockKind::Paragraph, blocks),
            Step::Attach { frame, .. } if frame.kind == BlockKind::Diagram && may_be_about_diagram => {
                return Some(self.write_diagrams_as_code(frame, REFUSALS_OF_NESTING.contains(&code)));
            }
            _ => return None,
        };
        // Diagrams are known to have been made only by the call that adds flat blocks.
        if may_be_about_diagram && Block::walk_all(sent).any(|block| block.kind == BlockKind::Diagram) {
            self.limits.diagrams = 0;
            return Some(Vec::new());
        }
        if (is_about_content || code == TOO_MANY_CELLS) && Block::walk_all(sent).any(is_large_table) {
            self.limits.table_side = SAFE_TABLE_SIDE;
            return Some(Vec::new());
        }
        if matches!(code, TOO_MANY_CELLS | TOO_MANY_RESOURCES) {
            let half = Block::walk_all(sent).count() / 2;
            let Limits { blocks, images, updates, .. } = self.limits;
            let can_shrink = (1..*blocks).contains(&half);
            [blocks, images, updates].into_iter().for_each(|limit| *limit = half.clamp(1, *limit));
            return can_shrink.then(Vec::new);
        }
        let fits_code = |doubt: &Doubt| doubt.is_about_nesting || !REFUSALS_OF_NESTING.contains(&code);
        let doubts: Vec<&Doubt> =
            DOUBTS.iter().filter(|doubt| fits_code(doubt) && doubt.is_in(&parent, sent)).collect();
        match doubts[..] {
            _ if !is_about_content => None,
            [] => None,
            // The code does not say which it was, and one block is not to be simplified for another's sake.
            [_, _, ..] if sent.len() > 1 && matches!(self.step, Step::Insert { .. }) => {
                self.limits.goes_alone = is_in_doubt;
                Some(Vec::new())
            }
            [doubt, ..] => {
                let (present, sent) = (by_id(self.present), sent.iter().map(id_of).collect::<HashSet<_>>());
                let is_to_come =
                    |block: &Block| sent.contains(id_of(block)) || !present.contains_key(id_of(block));
                let mut warnings = Vec::new();
                self.target.walk_mut(&mut |Block { kind, children, .. }| {
                    for block in
                        children.iter_mut().filter(|block| is_to_come(block) && (doubt.applies)(kind, block))
                    {
                        warnings.push((block.line(), doubt.warning));
                        (doubt.simplify)(block);
                    }
                });
                (!warnings.is_empty()).then_some(warnings)
            }
        }
    }

    /// All that are still to come, unless it was only the place of the `refused` one that did not suit.
    fn write_diagrams_as_code(self, refused: &Block, is_alone: bool) -> Vec<(Option<usize>, &'static str)> {
        let (present, mut warnings) = (by_id(self.present), Vec::new());
        self.target.walk_mut(&mut |block| {
            let is_meant =
                if is_alone { block.id == refused.id } else { !present.contains_key(id_of(block)) };
            if block.kind == BlockKind::Diagram && is_meant {
                warnings.push((block.line(), DIAGRAM_AS_CODE));
                block.make_diagram_code();
            }
        });
        warnings
    }
}

impl Doubt {
    fn is_in(&self, parent: &BlockKind, blocks: &[Block]) -> bool {
        blocks.iter().any(|block| (self.applies)(parent, block) || self.is_in(&block.kind, &block.children))
    }
}

pub fn is_about_content(code: i64) -> bool {
    REFUSALS_OF_CONTENT.contains(&code) || REFUSALS_OF_NESTING.contains(&code)
}

fn is_in_doubt(block: &Block) -> bool {
    DOUBTS.iter().any(|doubt| doubt.is_in(&BlockKind::Bullet, std::slice::from_ref(block)))
}

fn is_large_table(block: &Block) -> bool {
    matches!(block.kind, BlockKind::Table { columns } if columns.max(block.children.len() / columns.max(1)) > SAFE_TABLE_SIDE)
}

fn has_odd_link(run: &Run) -> bool {
    let is_web = |url: &String| url.get(..4).is_some_and(|start| start.eq_ignore_ascii_case("http"));
    run.style.link.as_ref().is_some_and(|url| !is_web(url))
}

fn spell_out_odd_links(block: &mut Block) {
    for run in block.text.runs.iter_mut().filter(|run| has_odd_link(run)) {
        if let Some(url) = run.style.link.take().filter(|url| !url.ends_with(&run.text)) {
            run.text += &format!(" ({url})");
        }
    }
}

/// What has no text of its own, or holds other blocks, goes below a list item. It is still one block for the base.
fn flatten(block: &mut Block) {
    match block.kind {
        BlockKind::Divider => (block.kind, block.text) = (BlockKind::Paragraph, Text::plain("———")),
        BlockKind::Quote | BlockKind::Callout(_) => {
            if block
                .children
                .first()
                .is_some_and(|first| first.kind == BlockKind::Paragraph && first.children.is_empty())
            {
                block.text = block.children.remove(0).text;
            }
            block.kind = BlockKind::Bullet;
        }
        BlockKind::Image(_) | BlockKind::Frame => {
            let mut inner = std::mem::take(block);
            let source = inner.source.take().or_else(|| inner.children.first_mut()?.source.take());
            let id = Some(format!("{}_item", id_of(&inner)));
            *block = Block { id, source, ..Block::holding(BlockKind::Bullet, vec![inner]) };
        }
        _ => make_paragraph(block),
    }
}

/// Code keeps its font. A table gives a line for each row, and its images follow.
fn make_paragraph(block: &mut Block) {
    if let BlockKind::Table { columns } = block.kind {
        for (position, cell) in std::mem::take(&mut block.children).into_iter().enumerate() {
            if position > 0 {
                block.text.append(Text::plain(if position % columns.max(1) == 0 { "\n" } else { " | " }));
            }
            for inner in cell.children {
                match inner.kind.has_text() {
                    true => block.text.append(inner.text),
                    false => block.children.push(inner),
                }
            }
        }
    } else {
        block.text.runs.iter_mut().for_each(|run| run.style.code = true);
    }
    // Markdown would show the children of a paragraph as its neighbours, which the file does not have.
    block.kind = if block.children.is_empty() { BlockKind::Paragraph } else { BlockKind::Bullet };
    block.style.clear();
}
