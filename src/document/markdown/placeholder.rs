//! The one visible line that stands for a block which Markdown cannot say.

use crate::document::tree::{Block, BlockKind, Text, percent_encode};

const NAMES: [(u32, &str); 14] = [
    (18, "base"),
    (21, "diagram"),
    (24, "grid"),
    (25, "column"),
    (26, "embed"),
    (29, "mindnote"),
    (30, "sheet"),
    (31, "table"),
    (35, "task"),
    (41, "jira-issue"),
    (43, "whiteboard"),
    (49, "synced-block"),
    (50, "synced-copy"),
    (999, "block"),
];

/// Ends the line of a block whose children follow it, in one quote.
const HOLDING: &str = ", holding:";

pub fn name(number: u32) -> String {
    let known = NAMES.iter().find(|(known, _)| *known == number);
    known.map_or_else(|| format!("block-{number}"), |(_, name)| (*name).to_owned())
}

pub fn line(block: &Block) -> String {
    let holding = if block.children.is_empty() { "" } else { HOLDING };
    // Nothing that it says may end the line or be read as marks.
    let is_inert = |c: char| c.is_alphanumeric() || ":/?#&=%.,-_+@~;!".contains(c);
    let says =
        block.says.as_ref().map(|says| format!(" {}", percent_encode(says, is_inert))).unwrap_or_default();
    format!("[Lark {} {}{says}{holding}]", name(block.kind.number()), block.id.as_deref().unwrap_or_default())
}

/// The block that a line stands for.
pub fn parse(line: &str) -> Option<Block> {
    let inner = line.strip_prefix("[Lark ")?.strip_suffix(']')?;
    let mut words = inner.strip_suffix(HOLDING).unwrap_or(inner).split(' ');
    let (name, id, says) = (words.next()?, words.next()?, words.next());
    if words.next().is_some() || says.is_some_and(|says| says.contains([']', '\n'])) {
        return None;
    }
    let known = NAMES.iter().find(|(_, known)| *known == name).map(|(number, _)| *number);
    let number = known.or_else(|| name.strip_prefix("block-")?.parse().ok())?;
    let is_id = !id.is_empty() && id.chars().all(|c| c.is_ascii_alphanumeric() || "_-".contains(c));
    is_id.then(|| Block {
        id: Some(id.to_owned()),
        kind: BlockKind::Other { number },
        says: says.map(str::to_owned),
        ..Block::default()
    })
}

pub fn announces_children(line: &str) -> bool {
    line.strip_suffix(']').is_some_and(|line| line.ends_with(HOLDING))
}

/// Turns a block that cannot be made into what its Markdown looks like: a line of text, or a quote.
pub fn make_ordinary(block: &mut Block) {
    if block.children.is_empty() {
        block.text = Text::plain(&line(block));
    }
    block.kind = if block.children.is_empty() { BlockKind::Paragraph } else { BlockKind::Quote };
    block.id = None;
}
