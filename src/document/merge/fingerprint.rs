//! Telling whether blocks of a view are the same, or alike.
//!
//! Fingerprints are stored in each page's base, so a change to what goes into them changes that format.

use std::iter;

use sha2::{Digest as _, Sha256};

use crate::document::markdown::cjk;
use crate::document::tree::{Block, BlockKind, Media, Run, Text};

/// A block with its fingerprints.
pub struct Node<'a> {
    pub block: &'a Block,
    /// Of what no edit can change. Only a block of the same class can be edited into this one.
    pub class: u64,
    /// Of the block without its children.
    pub own: u64,
    pub deep: u64,
    pub children: Vec<Node<'a>>,
}

pub fn nodes(blocks: &[Block]) -> Vec<Node<'_>> {
    blocks.iter().map(node).collect()
}

fn node(block: &Block) -> Node<'_> {
    let (own, children) = (own(block), nodes(&block.children));
    let deep = children.iter().fold(own, |deep, child| mix(deep, child.deep));
    Node { block, class: class(block), own, deep, children }
}

/// Folds one more value into a hash. The order matters.
pub fn mix(hash: u64, next: u64) -> u64 {
    let product = u128::from(hash ^ 0x243F_6A88_85A3_08D3) * 0x9E37_79B9_7F4A_7C15;
    ((product >> 64) as u64 ^ product as u64).wrapping_add(next)
}

/// A quick hash, for lining things up. What is lined up is then compared properly.
pub fn quick(text: &str) -> u64 {
    text.bytes().fold(0, |hash, byte| mix(hash, byte.into()))
}

pub fn class(block: &Block) -> u64 {
    let detail = match &block.kind {
        BlockKind::Numbered(Some(number)) => u64::from(*number) + 1,
        BlockKind::Paragraph => u64::from(!block.children.is_empty()),
        BlockKind::Callout(alert) => *alert as u64,
        BlockKind::Table { columns } => *columns as u64,
        BlockKind::Other { .. } => block.id.as_deref().map_or(0, quick) >> 32,
        _ => 0,
    };
    detail << 16 | u64::from(block.kind.number() as u16)
}

pub fn own(block: &Block) -> u64 {
    let mut said = class(block).to_le_bytes().to_vec();
    match &block.kind {
        BlockKind::Task { done } => said.push(u8::from(*done)),
        BlockKind::Code(language) => said.push(language.unwrap_or(0)),
        BlockKind::Other { .. } => said.extend(block.id.iter().flat_map(|id| id.bytes())),
        BlockKind::Image(media) | BlockKind::Attachment(media) => {
            // A new size on the service is no edit, since Markdown would not show it.
            let bytes = media.token.clone().unwrap_or_else(|| {
                let source = media.digest.map(|digest| digest.to_string()).or_else(|| media.path.clone());
                format!(
                    "{} {} {}",
                    source.unwrap_or_default(),
                    media.width.unwrap_or(0),
                    media.height.unwrap_or(0)
                )
            });
            said.extend([bytes.as_bytes(), &[0xFF], media.label.as_bytes()].concat());
        }
        _ => {}
    }
    said.append(&mut spelled_out(&block.text));
    of_bytes(&said)
}

pub fn of_text(text: &Text) -> u64 {
    spelled_out(text).into_iter().fold(0, |hash, byte| mix(hash, byte.into()))
}

/// A fingerprint of only what survives every round trip: the classes and the words.
pub fn outline(block: &Block) -> u64 {
    let words =
        block.text.runs.iter().flat_map(|run| run.text.bytes()).filter(|byte| !byte.is_ascii_whitespace());
    let bytes =
        block.kind.media().and_then(|media| media.digest).map_or(0, |digest| quick(&digest.to_string()));
    let own = words.fold(class(block) ^ bytes, |hash, byte| mix(hash, byte.into()));
    block.children.iter().fold(own, |hash, child| mix(hash, outline(child)))
}

pub fn of_bytes(bytes: &[u8]) -> u64 {
    Sha256::digest(bytes).iter().take(8).fold(0, |hash, &byte| hash << 8 | u64::from(byte))
}

/// The characters, with the style before each change of it. Bytes that UTF-8 lacks keep the two apart.
/// Markdown cannot say whether a space is bold, or that a line break has any style.
fn spelled_out(text: &Text) -> Vec<u8> {
    let mut said = Vec::with_capacity(text.len());
    let mut last = (0, None);
    for Run { text, style, .. } in &text.runs {
        let bits = |flags: [bool; 3]| flags.iter().fold(0, |bits, &flag| bits << 1 | u8::from(flag));
        let on_spaces = bits([style.underlined, style.code, style.maths]);
        let on_words = bits([style.bold, style.italic, style.struck]) << 3 | on_spaces;
        let link = style.link.as_ref().map(|link| of_bytes(link.as_bytes()));
        said.extend(style.maths.then_some(0xFD));
        for character in text.chars() {
            let character = if style.maths && character == '\n' { ' ' } else { character };
            let now = match character {
                '\n' => (0, None),
                _ if character.is_whitespace() => (on_spaces, link),
                _ => (on_words, link),
            };
            if now != last {
                said.extend([0xFF, now.0].into_iter().chain(now.1.into_iter().flat_map(u64::to_le_bytes)));
                said.push(0xFE);
                last = now;
            }
            said.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes());
        }
    }
    said
}

impl Node<'_> {
    /// Whether this block of the file says what that one of the document does, children apart.
    pub fn agrees(&self, document: &Node) -> bool {
        let is_unbound = |block: &Block| block.kind.media().is_some_and(|media| media.token.is_none());
        match (&self.block.kind, &document.block.kind) {
            _ if self.is_written_as(document) => !is_unbound(document.block),
            _ if self.own == document.own => true,
            (BlockKind::Code(_), BlockKind::Code(None) | BlockKind::Diagram) => {
                self.block.text.to_string() == document.block.text.to_string()
            }
            (BlockKind::Image(ours), BlockKind::Image(theirs))
            | (BlockKind::Attachment(ours), BlockKind::Attachment(theirs)) => {
                let fits = |ours: Option<u32>, theirs| ours.is_none() || ours == theirs;
                same_bytes(ours, theirs)
                    && (ours.label == theirs.label
                        || matches!(self.block.kind, BlockKind::Attachment(_))
                            && ours.file_name() == theirs.label)
                    && fits(ours.width, theirs.width)
                    && fits(ours.height, theirs.height)
            }
            _ => false,
        }
    }

    /// Whether the caller has marked the one as just written from the other, whatever the service made of it.
    pub fn is_written_as(&self, document: &Node) -> bool {
        self.block.id.is_some() && self.block.id == document.block.id
    }

    pub fn agrees_wholly(&self, document: &Node) -> bool {
        self.agrees(document) && all_agree(&self.children, &document.children)
    }
}

pub fn all_agree(file: &[Node], document: &[Node]) -> bool {
    file.len() == document.len() && iter::zip(file, document).all(|(ours, theirs)| ours.agrees_wholly(theirs))
}

/// Whether the service's block is bound to the bytes that the file's names.
pub fn same_bytes(ours: &Media, theirs: &Media) -> bool {
    theirs.token.is_some()
        && (ours.token == theirs.token || ours.digest.is_some() && ours.digest == theirs.digest)
}

/// Cuts text into words and the single characters between them. A Chinese character is a word.
pub fn words(text: &str) -> impl Iterator<Item = &str> {
    let joins = |character: char| character.is_alphanumeric() && !cjk::is_unspaced(character);
    let mut rest = text;
    iter::from_fn(move || {
        let first = rest.chars().next()?;
        let length = if joins(first) {
            rest.find(|next| !joins(next)).unwrap_or(rest.len())
        } else {
            first.len_utf8()
        };
        let word;
        (word, rest) = rest.split_at(length);
        Some(word)
    })
}
