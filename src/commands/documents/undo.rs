//! `docs +undo`.

use std::collections::BTreeSet;
use std::ops::Range;

use serde::Serialize;

use super::change::{Changed, Foreseen, print_diff, print_losses};
use super::doc::Doc;
use super::flags::Route;
use super::revisions;
use super::writer::{self, Rescue};
use crate::auth::scopes;
use crate::cli::Args;
use crate::cli::table::documents::DOC;
use crate::cli::table::documents::text::{ALLOW_LOSS, FROM, TO, UNDO_PREVIEW};
use crate::commands::Context;
use crate::commands::shared::plan;
use crate::document::{Document, Loss, revise};
use crate::error::{Error, ErrorKind, Result};
use crate::lark::blocks::{FIRST_REVISION, Revision, list_call};
use crate::lark::{Client, Token};
use crate::output::Report;
use crate::page::{self, Ledger, Media, Snapshot, WantedDocument};
use crate::state::State;
use crate::state::edits::{EditRecord, EditStage};

const MODE: &str = "undo";
/// How many revisions one request is taken to count as, at most.
const MAX_EMPTY_REVISIONS: Revision = 8;
const BY_RANGE: &str = "--from N --to M undoes any range of revisions; an edit reports them as revision_before and \
                        revision_id, and `larkferry docs +fetch` gives the latest";

/// The revisions to take back.
enum Wanted {
    Range(Range<Revision>),
    Edit(EditRecord),
}

/// A document before and after a change that nobody else had a part in.
struct Step {
    before: Document,
    after: Document,
    revisions: Range<Revision>,
}

/// What was deleted may be beyond the service too, such as a mention of someone who has left. The rest must come back.
struct Forgiving<'a>(Rescue<'a>);

impl Ledger for Forgiving<'_> {
    fn rescue(&self, markdown: &str) -> Result<String> {
        self.0.rescue(markdown)
    }

    fn may_leave_out(&self) -> bool {
        true
    }

    fn may_spell_out_mentions(&self) -> bool {
        true
    }
}

#[derive(Serialize)]
struct UndoPreview {
    doc_id: Token,
    route: Route,
    mode: &'static str,
    note: String,
    diff: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    new_title: Option<String>,
    would_destroy: Vec<Loss>,
    not_restored: Vec<Loss>,
}

pub(super) fn run(context: &Context, client: &Client) -> Result<Report> {
    let args = context.args;
    let (doc, range, is_preview) = (Doc::of(args)?, range(args)?, args.switch(&UNDO_PREVIEW));
    if !is_preview {
        client.account().require(&[scopes::DOCX_WRITE])?;
    }
    if context.is_dry_run() {
        let (mut calls, token) = doc.foreseen_docx();
        calls.extend(Snapshot::calls(&token));
        calls.extend(
            ["<revision_before>", "<revision_after>"].map(|revision| list_call(&token, revision, None)),
        );
        return plan(
            client,
            "Read the document and two of its revisions, then take back their difference.",
            calls,
        );
    }
    let now = doc.on_docx(client, |token| Snapshot::read(client, token))?;
    let state = State::new(context.env, context.observer);
    let records = state.edit_records(client.account());
    let mut earlier = records.of(&now.document);
    let wanted = match range {
        Some(range) => Wanted::Range(range),
        None => Wanted::Edit(undoable(earlier.pop())?),
    };
    let steps = steps(client, &now, wanted)?;
    if is_preview {
        return preview(context, client, &steps, &now);
    }

    let (document, mut not_restored) = (now.document.clone(), Vec::new());
    let ledger = Forgiving(Rescue::new(context, &document));
    let written = writer::write_from(context, client, now, args.switch(&ALLOW_LOSS), &ledger, &mut |now| {
        let target = without(&steps, now)?;
        not_restored = beyond_repair(client, &steps, &target.tree, &document)?;
        Ok(target)
    })?;
    let record = EditRecord {
        stage: EditStage::Undo,
        before: written.revision_before,
        revisions: vec![written.snapshot.revision],
        in_doubt: Vec::new(),
    };
    if !written.counts.is_zero() {
        records.put_last(&document, &earlier, record);
        records.compact();
    }
    let failure = incomplete(&not_restored, &written.left_out);
    let mut changed = Changed::of(MODE, written);
    (changed.success, changed.not_restored) = (failure.is_none(), not_restored);
    Ok(changed.report()?.with_failure(failure))
}

fn range(args: &Args) -> Result<Option<Range<Revision>>> {
    let revision = |flag| args.number(flag, FIRST_REVISION..=Revision::MAX);
    match (revision(&FROM)?, revision(&TO)?) {
        (None, None) => Ok(None),
        (Some(from), Some(to)) if from < to => Ok(Some(from..to)),
        _ => Err(Error::invalid(
            TO,
            format!("{FROM} and {TO} go together, and {TO} must be the later revision"),
        )
        .with_hint(BY_RANGE)),
    }
}

fn undoable(last: Option<EditRecord>) -> Result<EditRecord> {
    let refusal = |cause: &str| Error::invalid(DOC, format!("there is nothing to undo: {cause}"));
    let Some(last) = last else {
        return Err(refusal("this machine has no record of an edit of this document").with_hint(BY_RANGE));
    };
    match (&last.stage, last.revisions.last()) {
        (EditStage::Undo, Some(after)) => Err(refusal("this machine's last change was itself an undo")
            .with_hint(format!("{FROM} {} {TO} {after} takes that undo back; {BY_RANGE}", last.before))),
        (EditStage::Superseded, _) => Err(refusal(
            "this machine's last edit went by v1 or v2, which do not say what revisions they made",
        )
        .with_hint(BY_RANGE)),
        _ => Ok(last),
    }
}

/// The latest first.
fn steps(client: &Client, now: &Snapshot, wanted: Wanted) -> Result<Vec<Step>> {
    let read = |revision, flag: &str| Ok(revisions::read(client, now, revision, flag)?.tree);
    let edit = match wanted {
        Wanted::Edit(edit) => edit,
        Wanted::Range(revisions) => {
            let after = read(revisions.end, &TO.to_string())?;
            return Ok(vec![Step { before: read(revisions.start, &FROM.to_string())?, after, revisions }]);
        }
    };
    let read = |revision| -> Result<Document> { read(revision, &FROM.to_string()) };
    let mut ours = BTreeSet::from_iter(edit.revisions);
    for intent in &edit.in_doubt {
        ours.extend(page::revision_made_by(client, intent, now)?);
    }
    let mut steps: Vec<Step> = Vec::new();
    while let Some(end) = ours.pop_last() {
        let mut start = end.saturating_sub(1);
        while ours.remove(&start) {
            start -= 1;
        }
        let (mut before, after) = (read(start)?, read(end)?);
        // One request may count as several revisions, of which the last need not be the one that changed anything.
        let earliest = start.saturating_sub(MAX_EMPTY_REVISIONS).max(edit.before);
        while before == after && start > earliest {
            start -= 1;
            before = read(start)?;
        }
        match steps.last_mut() {
            Some(later) if later.before == after => (later.before, later.revisions.start) = (before, start),
            _ => steps.push(Step { before, after, revisions: start..end }),
        }
    }
    Ok(steps)
}

fn without(steps: &[Step], now: &Snapshot) -> Result<WantedDocument> {
    let hint = "to keep their change, put the old text back with `larkferry docs +update`";
    let mut tree = now.tree.clone();
    for step in steps {
        tree = revise::take_back(&step.before, &step.after, &tree)
            .map_err(|conflicts| revisions::clash(&conflicts, step.revisions.end, now, hint))?;
    }
    Ok(WantedDocument { tree, media: Media::default() })
}

fn beyond_repair(
    client: &Client,
    steps: &[Step],
    restored: &Document,
    document: &Token,
) -> Result<Vec<Loss>> {
    let lost = steps.iter().flat_map(|step| revise::beyond_repair(&step.before, &step.after, restored));
    page::without_resolved_comments(client, document, lost.collect())
}

fn incomplete(not_restored: &[Loss], refusals: &[Error]) -> Option<Error> {
    let lost = not_restored.iter().map(|loss| format!("{loss} cannot be made again"));
    let causes = Vec::from_iter(lost.chain(refusals.iter().map(|refusal| refusal.message.clone())));
    if causes.is_empty() {
        return None;
    }
    let error = Error::new(ErrorKind::PartialFailure, format!("the rest is back, but {}", causes.join("; ")));
    Some(error.with_hint("for those parts, restore a version from the document's history in Lark"))
}

fn preview(context: &Context, client: &Client, steps: &[Step], now: &Snapshot) -> Result<Report> {
    let target = without(steps, now)?;
    let Foreseen { note, diff, would_destroy } = Foreseen::of(context, client, now, &target)?;
    let title = target.tree.title.to_string();
    let preview = UndoPreview {
        doc_id: now.document.clone(),
        route: Route::Blocks,
        mode: MODE,
        note,
        diff,
        new_title: (title != now.tree.title.to_string()).then_some(title),
        would_destroy,
        not_restored: beyond_repair(client, steps, &target.tree, &now.document)?,
    };
    Ok(Report::new(&preview)?.with_pretty(move |text| {
        text.line(&format!("{MODE}: {}", preview.note));
        if let Some(title) = &preview.new_title {
            text.line(&format!("new title: {title}"));
        }
        print_losses(text, "would destroy:", &preview.would_destroy);
        print_losses(text, "cannot restore:", &preview.not_restored);
        print_diff(text, &preview.diff);
    }))
}
