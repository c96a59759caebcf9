//! `docs +update`.

use super::preview::{self, Check};
use super::request::{Request, Write};
use super::{planned_rest, planned_tool};
use crate::auth::scopes;
use crate::commands::Context;
use crate::docs::edit::{Edit, Mode};
use crate::docs::{resources, warnings};
use crate::error::Result;
use crate::lark::documents::v1::{self, Paging};
use crate::lark::documents::v2::{self, Format, Update};
use crate::lark::{Client, Token};
use crate::observer::Observer;
use crate::output::{DryRun, Report};

pub(super) fn run(context: &Context, client: &Client) -> Result<Report> {
    let request = Request::from_flags(context)?;
    let check = Check::from_flags(context.args, &request.write)?;
    let is_preview = check.as_ref().is_some_and(|check| check.is_preview);
    if !is_preview {
        client.account().require(&[scopes::DOCX_WRITE])?;
    }
    if context.is_dry_run() {
        return plan(client, &request, check.as_ref()).report(Some(client.account()));
    }
    if let Some(check) = &check {
        let document = preview::fetch(client, &request)?;
        check.verify_count(&document)?;
        if is_preview {
            return check.report(request.doc.typed, &document);
        }
    }
    let observer = context.observer;
    match &request.write {
        Write::V1(edit) => by_v1(observer, client, request.doc.typed, edit, check.as_ref()),
        Write::Translated(edit, update) => {
            warn(observer, [warnings::selection_ignored(edit), warnings::heading_renames(edit)]);
            by_v2(observer, client, &request.doc.token, update)
        }
        Write::V2(update) => by_v2(observer, client, &request.doc.token, update),
    }
}

fn by_v1(
    observer: &dyn Observer,
    client: &Client,
    doc: &str,
    edit: &Edit,
    check: Option<&Check>,
) -> Result<Report> {
    warn(observer, [warnings::blank_line(edit), warnings::bold_italic(&edit.markdown)]);
    // The fetch serves only a warning, so its failure must not hold up the write.
    if edit.mode == Mode::Overwrite
        && let Ok(page) = client.fetch_v1(doc, Paging::default())
    {
        warn(observer, [warnings::resources_lost(&page.markdown)]);
    }
    warn(observer, [warnings::selection_ignored(edit)]);
    for callout in warnings::plain_callouts(&edit.markdown) {
        observer.note(&format!("hint: {callout}"));
    }

    let mut updated = client.update_v1(doc, edit)?;
    if !updated.is_confirmed() {
        observer
            .warn("the service reported no failure, but did not confirm the edit either; check the document");
    }
    if resources::creates_whiteboards(&edit.markdown) {
        updated.list_board_tokens();
    }
    let miscount = check.zip(updated.replace_count()).and_then(|(check, count)| check.miscount(count));
    Ok(Report::new(&updated)?.with_failure(miscount))
}

fn by_v2(observer: &dyn Observer, client: &Client, doc: &Token, update: &Update) -> Result<Report> {
    if update.format == Format::Markdown {
        warn(observer, [warnings::bold_italic(&update.content)]);
    }
    let updated = client.update_v2(doc, update)?;
    Ok(Report::new(&updated.data)?.with_failure(updated.failure))
}

fn warn<const N: usize>(observer: &dyn Observer, found: [Option<warnings::Warning>; N]) {
    for warning in found.into_iter().flatten() {
        observer.warn(&warning.to_string());
    }
}

fn plan(client: &Client, request: &Request, check: Option<&Check>) -> DryRun {
    let Request { doc, write } = request;
    let (fetch, write) = match write {
        Write::V1(edit) => (
            planned_tool(client, &v1::fetch_call(doc.typed, Paging::default())),
            planned_tool(client, &v1::update_call(doc.typed, edit)),
        ),
        Write::Translated(_, update) | Write::V2(update) => (
            planned_rest("POST", &v2::fetch_path(&doc.token), &preview::markdown_fetch(update)),
            planned_rest("PUT", &v2::update_path(&doc.token), update),
        ),
    };
    match check {
        Some(check) if check.counts() => {
            DryRun::new("Fetch the document and count the matches, then edit it.", vec![fetch, write])
        }
        _ => DryRun::new("Edit the document.", vec![write]),
    }
}
