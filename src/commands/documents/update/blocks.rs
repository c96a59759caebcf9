//! An edit through the block API. We match and convert it ourselves, so a preview is exactly what a write does.

use super::converted::Converted;
use super::preview::Forecast;
use super::request::Request;
use crate::auth::scopes;
use crate::cli::table::documents::text::{ALLOW_LOSS, BASE_REVISION};
use crate::commands::Context;
use crate::commands::documents::change::{Changed, Foreseen};
use crate::commands::documents::flags::{Route, also_advise, refuse_selection};
use crate::commands::documents::journal::EditJournal;
use crate::commands::documents::revisions;
use crate::commands::documents::writer::{self, Rescue};
use crate::commands::shared::plan;
use crate::document::edit::{Edit, Mode, matches};
use crate::document::routes::preview::Preview;
use crate::document::scan::resources;
use crate::document::{BadSelection, Document, Refusal, Rendered, revise};
use crate::error::{Error, ErrorKind, Result};
use crate::fingerprint::Digest;
use crate::lark::Client;
use crate::lark::blocks::{Revision, list_call};
use crate::output::Report;
use crate::page::{Snapshot, WantedDocument};
use crate::state::State;

/// An edit of one document.
struct Editing<'a> {
    context: &'a Context<'a>,
    client: &'a Client,
    request: &'a Request<'a>,
    converted: Converted<'a>,
    /// The revision that the edit was written against, unless that is the latest.
    base: Option<Snapshot>,
}

pub fn run(context: &Context, client: &Client, request: &Request, edit: &Edit) -> Result<Report> {
    let Request { doc, check, base_revision, .. } = request;
    let converted = Converted::of(context, edit, request.warnings())?;
    if !check.is_preview && converted.has_files() {
        client.account().require(&[scopes::MEDIA_UPLOAD])?;
    }
    if context.is_dry_run() {
        let (mut calls, token) = doc.foreseen_docx();
        calls.extend(Snapshot::calls(&token));
        calls.extend(base_revision.map(|revision| list_call(&token, &revision.to_string(), None)));
        return plan(client, "Read the document, then write only the blocks that differ.", calls);
    }
    let now = doc.on_docx(client, |token| Snapshot::read(client, token))?;
    let (document, state) = (now.document.clone(), State::new(context.env, context.observer));
    let records = state.edit_records(client.account());
    let command = digest_of(edit, *base_revision);
    let journal = EditJournal::open(&records, Rescue::new(context, &document), command);
    // What an unfinished edit wrote is a change since its base like any other, and the merge lets it stand once.
    let base = journal.base_of_unfinished().or(*base_revision);
    let base = base
        .map(|revision| revisions::read(client, &now, revision, &BASE_REVISION.to_string()))
        .transpose()?;
    let editing = Editing { context, client, request, converted, base };
    if check.is_preview { editing.forecast(&now)?.report() } else { editing.write(now, &journal)?.report() }
}

/// Tells the same command when it is run again.
fn digest_of(edit: &Edit, base: Option<Revision>) -> Digest {
    let selection = edit.selection.as_ref().map(|selection| selection.typed());
    let parts = (edit.mode.name(), &edit.markdown, selection, &edit.new_title, edit.keep_heading, base);
    Digest::of(serde_json::json!(parts).to_string())
}

impl Editing<'_> {
    fn write(&self, now: Snapshot, journal: &EditJournal) -> Result<Changed> {
        let Editing { context, client, converted, .. } = self;
        converted.warnings.iter().for_each(|warning| context.observer.warn(warning));
        let (edit, allow_loss, mut count) = (converted.edit, context.args.switch(&ALLOW_LOSS), 0);
        let written = writer::write_from(context, client, now, allow_loss, journal, &mut |now| {
            let base = self.base.as_ref().unwrap_or(now);
            journal.set_base(base.revision);
            let view = Rendered::of(&base.tree);
            count = view.find(edit).len();
            self.request.check.verify(count)?;
            self.aim(&view, now)?.map_err(refuse_selection)
        });
        let written = written.map_err(|error| how_to_finish(error, journal))?;
        journal.finish();
        let mut changed = Changed::of(edit.mode.name(), written);
        changed.revision_before = journal.revision_before().unwrap_or(changed.revision_before);
        changed.replace_count = (edit.mode == Mode::ReplaceAll).then_some(count);
        changed.board_tokens = resources::creates_whiteboards(&edit.markdown).then_some([]);
        Ok(changed)
    }

    /// `view` is that of the base. The inner error is for a selection that no edit can be made for.
    fn aim(&self, view: &Rendered, now: &Snapshot) -> Result<Result<WantedDocument, BadSelection>> {
        let (base, converted) = (self.base.as_ref().unwrap_or(now), &self.converted);
        let mut edited = match converted.apply(view) {
            Ok(edited) => edited,
            Err(fault) => return Ok(Err(fault)),
        };
        let mut recognised: Option<[Document; 2]> = None;
        if converted.has_files() {
            let mut trees = [base.tree.clone(), now.tree.clone()];
            converted.recognise_files(self.context, self.client, &edited, &mut trees)?;
            edited = converted.apply(&Rendered::of(&trees[0])).unwrap_or(edited);
            recognised = Some(trees);
        }
        if base.revision != now.revision {
            let [earlier, latest] = recognised.as_ref().map_or([&base.tree, &now.tree], <[_; 2]>::each_ref);
            let hint = format!(
                "fetch that text again, make the change in it, and give {BASE_REVISION} {}",
                now.revision
            );
            edited = revise::carry_over(earlier, &edited, latest)
                .map_err(|conflicts| revisions::clash(&conflicts, base.revision, now, &hint))?;
        }
        Ok(Ok(WantedDocument { tree: edited, media: converted.media.clone() }))
    }

    fn forecast(self, now: &Snapshot) -> Result<Forecast> {
        let (edit, view) = (self.converted.edit, Rendered::of(&self.base.as_ref().unwrap_or(now).tree));
        let ranges = view.find(edit);
        self.request.check.verify(ranges.len())?;
        let (mut diff, mut candidates, mut would_destroy) = (None, Vec::new(), Vec::new());
        let note = match self.aim(&view, now)? {
            Ok(target) => {
                let foreseen = Foreseen::of(self.context, self.client, now, &target)?;
                (diff, would_destroy) = (Some(foreseen.diff), foreseen.would_destroy);
                foreseen.note
            }
            Err(fault) => {
                let note = format!("Nothing would be written, since {fault}; {}.", fault.hint());
                if ranges.is_empty() {
                    candidates = fault.candidates;
                }
                note
            }
        };
        let preview = Preview {
            mode: edit.mode.name(),
            match_count: ranges.len(),
            matches: matches::list(&ranges, &view.markdown),
            payload_markdown: edit.markdown.clone(),
            payload_lines: (!edit.markdown.is_empty()).then(|| edit.markdown.split('\n').count()),
            new_title: edit.new_title.clone(),
            note,
            diff,
        };
        let (doc_id, route) = (self.request.doc.typed.to_owned(), Some(Route::Blocks));
        Ok(Forecast { doc_id, route, preview, candidates, warnings: self.converted.warnings, would_destroy })
    }
}

fn how_to_finish(error: Error, journal: &EditJournal) -> Error {
    match journal.base_of_unfinished() {
        None => error,
        Some(_) if error.kind == ErrorKind::BothChanged => also_advise(
            error,
            "a part of this edit is in the document, and `larkferry docs +undo` takes it back",
        ),
        Some(base) => also_advise(
            error,
            &format!(
                "the same command finishes the edit, with {BASE_REVISION} {base} if it runs on another machine; \
                 `larkferry docs +undo` takes back what was written"
            ),
        ),
    }
}
