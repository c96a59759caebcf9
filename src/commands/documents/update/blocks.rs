//! An edit through the block API. We match and convert it ourselves, so a preview is exactly what a write does.

use serde::Serialize;

use super::check::Check;
use super::converted::Converted;
use super::preview::Forecast;
use super::request::Request;
use crate::auth::scopes;
use crate::cli::table::documents::text::ALLOW_LOSS;
use crate::commands::Context;
use crate::commands::documents::flags::{Route, refuse_selection};
use crate::commands::documents::writer;
use crate::commands::shared::plan;
use crate::document::text::edit::{Edit, Mode};
use crate::document::text::preview::{self, Preview};
use crate::document::text::{Refusal, diff, resources};
use crate::document::{self, Loss, Rendered};
use crate::error::Result;
use crate::lark::blocks::Revision;
use crate::lark::{Client, Token};
use crate::output::{Colour, Report};
use crate::page::{Counts, Plan, Snapshot};

/// With the fields of v1's reply, so that a script written for that goes on working.
#[derive(Serialize)]
struct Updated {
    success: bool,
    doc_id: Token,
    mode: &'static str,
    route: Route,
    message: String,
    changed: bool,
    blocks: Counts,
    revision_id: Revision,
    #[serde(skip_serializing_if = "Option::is_none")]
    replace_count: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    board_tokens: Option<[Token; 0]>,
}

pub fn run(context: &Context, client: &Client, request: &Request, edit: &Edit) -> Result<Report> {
    let Request { doc, check, .. } = request;
    let converted = Converted::of(context, edit, request.warnings())?;
    if !check.is_preview && converted.has_files() {
        client.account().require(&[scopes::MEDIA_UPLOAD])?;
    }
    if context.is_dry_run() {
        let (mut calls, token) = doc.foreseen_docx();
        calls.extend(Snapshot::calls(&token));
        return plan(client, "Read the document, then write only the blocks that differ.", calls);
    }
    if check.is_preview {
        let snapshot = doc.on_docx(client, |token| Snapshot::read(client, token))?;
        return forecast(context, client, request, converted, &snapshot)?.report();
    }
    converted.warnings.iter().for_each(|warning| context.observer.warn(warning));
    let updated = doc.on_docx(client, |token| write(context, client, token, &converted, *check))?;
    let (mark, line) = (if updated.changed { "updated:" } else { "unchanged:" }, updated.message.clone());
    Ok(Report::new(&updated)?.with_pretty(move |text| text.marked(Colour::Green, mark, &line)))
}

fn write(
    context: &Context,
    client: &Client,
    token: &Token,
    converted: &Converted,
    check: Check,
) -> Result<Updated> {
    let (edit, mut count) = (converted.edit, 0);
    let written = writer::write(context, client, token, context.args.switch(&ALLOW_LOSS), &mut |snapshot| {
        let view = Rendered::of(&snapshot.tree);
        count = view.find(edit).len();
        check.verify(count)?;
        converted.aim(context, client, &snapshot.tree, &view)?.map_err(refuse_selection)
    })?;
    Ok(Updated {
        success: true,
        doc_id: token.clone(),
        mode: edit.mode.name(),
        route: Route::Blocks,
        message: summary(written.counts),
        changed: !written.counts.is_zero(),
        blocks: written.counts,
        revision_id: written.snapshot.revision,
        replace_count: (edit.mode == Mode::ReplaceAll).then_some(count),
        board_tokens: resources::creates_whiteboards(&edit.markdown).then_some([]),
    })
}

fn forecast(
    context: &Context,
    client: &Client,
    request: &Request,
    converted: Converted,
    snapshot: &Snapshot,
) -> Result<Forecast> {
    let (edit, view) = (converted.edit, Rendered::of(&snapshot.tree));
    let ranges = view.find(edit);
    request.check.verify(ranges.len())?;
    let (mut diff, mut candidates, mut would_destroy) = (None, Vec::new(), Vec::new());
    let note = match converted.aim(context, client, &snapshot.tree, &view)? {
        Ok(target) => {
            let after = document::render(&target.tree.blocks);
            diff = Some(diff::unified(&view.markdown, &after, ["now", "afterwards"]));
            let plan = Plan::new(snapshot, &target)?;
            would_destroy = plan.losses(client)?;
            let is_refused = !context.args.switch(&ALLOW_LOSS) && would_destroy.iter().any(Loss::is_grave);
            let summary = summary(plan.counts());
            match (plan.is_empty(), is_refused) {
                (true, _) => format!("Nothing would be written, since {summary}."),
                (false, true) => format!("This would be written only with {ALLOW_LOSS}: {summary}."),
                (false, false) => format!("This would be written: {summary}."),
            }
        }
        Err(fault) => {
            let note = format!("Nothing would be written, since {fault}; {}.", fault.hint());
            candidates.extend(fault.candidates.into_iter().filter(|_| ranges.is_empty()));
            note
        }
    };
    let preview = Preview {
        mode: edit.mode.name(),
        match_count: ranges.len(),
        matches: preview::list(&ranges, &view.markdown),
        payload_markdown: edit.markdown.clone(),
        payload_lines: (!edit.markdown.is_empty()).then(|| edit.markdown.split('\n').count()),
        new_title: edit.new_title.clone(),
        note,
        diff,
    };
    let (doc_id, route) = (request.doc.typed.to_owned(), Some(Route::Blocks));
    Ok(Forecast { doc_id, route, preview, candidates, warnings: converted.warnings, would_destroy })
}

/// As in "2 blocks added, 1 changed".
fn summary(Counts { added, changed, removed }: Counts) -> String {
    let counts = [(added, "added"), (changed, "changed"), (removed, "removed")];
    let mut done = counts.into_iter().filter(|&(count, _)| count > 0);
    let Some((count, verb)) = done.next() else { return "the document already says this".to_owned() };
    let first = format!("{count} {} {verb}", if count == 1 { "block" } else { "blocks" });
    done.fold(first, |line, (count, verb)| format!("{line}, {count} {verb}"))
}
