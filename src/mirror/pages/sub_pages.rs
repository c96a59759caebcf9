//! In a site's wiki, the page of a directory shows the list of its sub-pages for as long as it has no text.

use super::all_pages::AllPages;
use super::context::PageContext;
use super::progress::PageProgress;
use crate::document::{Block, BlockKind, Text};
use crate::error::{ErrorKind, Result};
use crate::lark::blocks::{ClientToken, Edit, Editor};
use crate::lark::{Client, Token};
use crate::mirror::plan::pages::inventory::Document;
use crate::mirror::plan::pages::step::Work;
use crate::page::Snapshot;

/// Gives the calls that it takes. A preview makes none.
pub fn update_lists(all: &mut AllPages, context: &PageContext) -> u64 {
    let is_due = |step: &PageProgress| {
        let record = step.token().and_then(|document| context.records.get(document));
        let has_list = record.is_some_and(|record| record.place.has_list);
        let is_written = step.is_local && matches!(step.work(), Work::Create | Work::Merge);
        is_written && step.planned.fault.is_none() && has_list != step.is_directory()
    };
    let due: Vec<_> = (0..all.steps.len()).filter(|&position| is_due(&all.steps[position])).collect();
    if !context.writes() || due.is_empty() {
        return due.len() as u64;
    }
    let (session, steps) = (context.session, &all.steps);
    session.runner.begin("Listing sub-pages", due.len());
    let outcomes =
        session.runner.side_by_side(session.job.threads, due.len(), &|at| &steps[due[at]].path, &|at| {
            let step = &steps[due[at]];
            context.attempt(step, || update(context, step))
        });
    for (&position, outcome) in due.iter().zip(outcomes) {
        if let Err(error) = outcome {
            all.steps[position].fail(error);
        }
    }
    due.len() as u64
}

fn update(context: &PageContext, step: &PageProgress) -> Result<()> {
    let session = context.session;
    let Some(Document { token, node: Some(node), .. }) = step.document() else { return Ok(()) };
    if !step.is_directory() {
        remove(session.client, token)?;
    } else if matches!(step.work(), Work::Create)
        || Snapshot::read(session.client, token)?.tree.blocks.is_empty()
    {
        let list = Block::new(BlockKind::SubPages(node.to_string()), Text::default());
        let add = Edit::Add { parent: token.to_string(), index: None, blocks: vec![list.to_json()] };
        match Editor::new(session.client, token).send(&add) {
            Err(error) if matches!(error.kind, ErrorKind::InvalidParameters | ErrorKind::Api) => {
                session.observer.warn(&format!(
                    "the page of {:?} stays empty, with no list of its sub-pages: {error}",
                    step.path
                ))
            }
            sent => drop(sent?),
        }
    }
    context.place(step, &|place| place.has_list = step.is_directory());
    session.note_progress();
    Ok(())
}

/// Only a list that stands alone is taken away. The service deletes by position, and others may be typing.
fn remove(client: &Client, document: &Token) -> Result<()> {
    let Snapshot { tree, revision, .. } = Snapshot::read(client, document)?;
    if let [Block { kind: BlockKind::SubPages(_), comments, .. }] = &tree.blocks[..]
        && comments.is_empty()
        && client.latest_revision(document)? == revision
    {
        let delete = Edit::Delete { parent: document.to_string(), positions: 0..1 };
        Editor::new(client, document).send_at(&delete, revision, &ClientToken::random())?;
    }
    Ok(())
}
