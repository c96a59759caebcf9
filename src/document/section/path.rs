//! Naming a block of a view by its path: its index among its siblings, after those of its ancestors.

use crate::document::markdown::inline::InlineContext;
use crate::document::tree::{Block, BlockKind};

pub fn block_at<'a>(view: &'a [Block], path: &[usize]) -> Option<&'a Block> {
    let (first, rest) = path.split_first()?;
    rest.iter().try_fold(view.get(*first)?, |block, &index| block.children.get(index))
}

pub fn children_at<'a>(view: &'a mut Vec<Block>, path: &[usize]) -> Option<&'a mut Vec<Block>> {
    path.iter().try_fold(view, |blocks, &index| Some(&mut blocks.get_mut(index)?.children))
}

/// Visits each block's path in pre-order, with the list that the block is in.
pub fn visit(view: &[Block], visit: &mut dyn FnMut(&[usize], &[Block])) {
    fn descend(blocks: &[Block], path: &mut Vec<usize>, visit: &mut dyn FnMut(&[usize], &[Block])) {
        for (index, block) in blocks.iter().enumerate() {
            path.push(index);
            visit(path, blocks);
            descend(&block.children, path, visit);
            path.pop();
        }
    }
    descend(view, &mut Vec::new(), visit);
}

pub fn context_of(view: &[Block], path: &[usize]) -> InlineContext {
    let kind = |path| block_at(view, path).map(|block| &block.kind);
    match kind(path) {
        _ if kind(&path[..path.len().saturating_sub(1)]) == Some(&BlockKind::Cell) => InlineContext::Cell,
        Some(BlockKind::Heading(_)) => InlineContext::Heading,
        Some(BlockKind::Paragraph) => InlineContext::Paragraph,
        _ => InlineContext::Item,
    }
}
