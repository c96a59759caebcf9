//! What a write would do, worked out without writing.

use std::collections::HashSet;

use serde::Serialize;

use super::steps::{Difference, Limits, needs_binding, needs_update};
use super::tree::{id_of, rooted, unrooted};
use crate::document::{
    self, Block, BlockKind, Document, Loss, LossKind, MAX_TEXT_UNITS, MAX_TITLE_CHARACTERS,
};
use crate::error::{Error, ErrorKind, Result};
use crate::lark::blocks::{FIRST_REVISION, Revision};
use crate::lark::{Client, Token};
use crate::page::media::Media;
use crate::page::snapshot::Snapshot;

const MAX_NAMED_LOSSES: usize = 10;

/// A document as it should become. Blocks that stay have their ids, new ones have none, and the rest are deleted.
pub struct WantedDocument {
    pub tree: Document,
    pub media: Media,
}

/// Blocks as a reader counts them: no cells, frames or blank paragraphs. A new title is one change.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Counts {
    pub added: usize,
    pub changed: usize,
    pub removed: usize,
}

pub struct Plan {
    /// `None` if it is still to be created.
    document: Option<Token>,
    counts: Counts,
    calls: u64,
    losses: Vec<Loss>,
}

impl Counts {
    pub fn is_zero(self) -> bool {
        self == Counts::default()
    }

    pub(in crate::page) fn plus(self, more: Counts) -> Counts {
        let Counts { added, changed, removed } = self;
        Counts { added: added + more.added, changed: changed + more.changed, removed: removed + more.removed }
    }
}

pub fn is_counted(block: &Block) -> bool {
    !block.is_blank() && !matches!(block.kind, BlockKind::Cell | BlockKind::Row | BlockKind::Frame)
}

impl Plan {
    /// Fails if the service could not take the target.
    pub fn new(snapshot: &Snapshot, target: &WantedDocument) -> Result<Plan> {
        let plan = Plan::between(&snapshot.tree, snapshot.revision, target)?;
        Ok(Plan { document: Some(snapshot.document.clone()), ..plan })
    }

    /// For a document that would be created as `empty`. Its root gets a made-up id, as any new block does.
    pub fn of_unmade(empty: &Document, target: &WantedDocument) -> Result<Plan> {
        let mut root = rooted(empty.clone());
        number_new_blocks(&mut root, FIRST_REVISION - 1);
        Plan::between(&unrooted(root), FIRST_REVISION, target)
    }

    fn between(tree: &Document, revision: Revision, target: &WantedDocument) -> Result<Plan> {
        let (present, wanted) = (rooted(tree.clone()), numbered(tree, revision, target));
        let difference = Difference::new(&present, &wanted, Limits::default());
        let added: Vec<&Block> = wanted.walk().filter(|block| difference.is_new(block)).collect();
        let differs = |(is, wanted): &(&Block, &Block)| needs_update(is, wanted) || needs_binding(is, wanted);
        let changed: Vec<&Block> = difference.survivors().filter(differs).map(|(_, wanted)| wanted).collect();
        added.iter().try_for_each(|block| check_new(block))?;
        changed.iter().try_for_each(|block| check_text(block, block.id == wanted.id))?;

        let staying: HashSet<&str> = wanted.walk().map(id_of).collect();
        let removed =
            present.walk().filter(|block| is_counted(block) && !staying.contains(id_of(block))).count();
        let uploads = added.iter().chain(&changed).filter(|block| block.kind.media().is_some()).count();
        let checked = difference.updates().len() + difference.deletions().len();
        let calls =
            2 * checked + difference.additions().len() + uploads + uploads.div_ceil(Limits::default().images);
        let added = added.into_iter().filter(|block| is_counted(block)).count();
        Ok(Plan {
            document: None,
            counts: Counts { added, changed: changed.len(), removed },
            calls: calls as u64,
            losses: document::losses(tree, &target.tree),
        })
    }

    pub fn is_empty(&self) -> bool {
        self.calls == 0
    }

    pub fn counts(&self) -> Counts {
        self.counts
    }

    /// At least this many.
    pub fn calls(&self) -> u64 {
        self.calls
    }

    /// What the write would destroy. If that includes a comment's anchor, it costs a call to leave out those that
    /// are resolved.
    pub fn losses(&self, client: &Client) -> Result<Vec<Loss>> {
        let Some(document) = &self.document else { return Ok(Vec::new()) };
        without_resolved_comments(client, document, self.losses.clone())
    }

    /// The loss rule. It gives the losses that do not stop a write.
    pub fn refuse_losses(&self, client: &Client) -> Result<Vec<Loss>> {
        let (grave, slight): (Vec<_>, _) = self.losses(client)?.into_iter().partition(Loss::is_grave);
        refuse(grave.iter().map(Loss::to_string).collect()).map_err(|error| error.with_detail(&grave))?;
        Ok(slight)
    }
}

pub fn without_resolved_comments(
    client: &Client,
    document: &Token,
    mut losses: Vec<Loss>,
) -> Result<Vec<Loss>> {
    if losses.iter().any(|loss| loss.kind == LossKind::Comment) {
        match client.open_comments(document) {
            Ok(open) => {
                losses.retain(|loss| loss.kind != LossKind::Comment || open.iter().any(|it| it.id == loss.id))
            }
            // Without the right to read them, all comments count as open.
            Err(error) if error.kind.label().type_name == "permission" => {}
            Err(error) => return Err(error),
        }
    }
    Ok(losses)
}

impl Loss {
    /// Whether it stops a write. An image does not: whoever removes one from the text has seen it there.
    pub fn is_grave(&self) -> bool {
        self.kind != LossKind::Image
    }
}

/// Fails, naming them, if there are any losses.
pub fn refuse(mut losses: Vec<String>) -> Result<()> {
    if losses.len() > MAX_NAMED_LOSSES {
        let rest = losses.split_off(MAX_NAMED_LOSSES);
        losses.push(format!("and {} more", rest.len()));
    }
    match losses.is_empty() {
        true => Ok(()),
        false => Err(Error::new(ErrorKind::WouldLose, format!("this would destroy {}", losses.join(", ")))
            .with_hint("keep those parts, resolve the comments, or give --allow-loss")),
    }
}

/// The target as the writer holds it: below a root, with a made-up id for each new block.
pub fn numbered(present: &Document, revision: Revision, target: &WantedDocument) -> Block {
    let mut root = rooted(Document { id: present.id.clone(), ..target.tree.clone() });
    root.walk_mut(&mut |parent| {
        let is_bare =
            |child: &&mut Block| child.id.is_none() && matches!(child.kind, BlockKind::Attachment(_));
        if parent.kind != BlockKind::Frame {
            for attachment in parent.children.iter_mut().filter(is_bare) {
                *attachment = Block::holding(BlockKind::Frame, vec![std::mem::take(attachment)]);
            }
        }
    });
    number_new_blocks(&mut root, revision);
    root
}

/// `batch` keeps the ids apart from those that were made up earlier.
pub fn number_new_blocks(root: &mut Block, batch: u64) {
    let mut count = 0;
    root.walk_mut(&mut |block| {
        if block.id.is_none() {
            count += 1;
            block.id = Some(format!("new_{batch}_{count}"));
            // The service refuses a new block that carries a comment.
            block.comments.clear();
            block.text.runs.iter_mut().for_each(|run| run.unsaid.comments.clear());
        }
    });
}

fn check_new(block: &Block) -> Result<()> {
    match block.kind {
        BlockKind::Other { .. } => Err(unfit(block, "a block with no Markdown form cannot be made or moved")
            .with_hint("leave its line where it was, or remove it")),
        _ => check_text(block, false),
    }
}

fn check_text(block: &Block, is_title: bool) -> Result<()> {
    let text = block.text.to_string();
    let problem = if is_title && text.chars().count() > MAX_TITLE_CHARACTERS {
        "the title is over the limit of 800 characters"
    } else if text.encode_utf16().count() > MAX_TEXT_UNITS {
        "a block would be over the limit of 100,000 characters"
    } else {
        return Ok(());
    };
    Err(unfit(block, problem).with_hint("shorten it"))
}

fn unfit(block: &Block, problem: &str) -> Error {
    let error = Error::new(ErrorKind::InvalidPage, problem);
    block.line().into_iter().fold(error, |error, line| error.during(format_args!("line {line}")))
}
