//! An edit on the v1 route, where the service matches the selection and converts the Markdown.

use super::preview::Forecast;
use super::request::Request;
use crate::commands::Context;
use crate::commands::shared::plan;
use crate::document::edit::{Edit, Mode};
use crate::document::routes::preview::{Fetched, Form};
use crate::document::routes::tidy::tidy;
use crate::document::routes::warnings;
use crate::document::scan::resources;
use crate::error::Result;
use crate::lark::Client;
use crate::lark::documents::v1::{self, Paging};
use crate::output::Report;

pub fn run(context: &Context, client: &Client, request: &Request, edit: &Edit) -> Result<Report> {
    let (check, observer) = (request.check, context.observer);
    if context.is_dry_run() {
        let (mut calls, link, _) = request.doc.foreseen();
        let fetch = check.counts().then(|| v1::fetch_call(&link, Paging::default()));
        calls.extend(fetch.iter().chain([&v1::update_call(&link, edit)]).map(|tool| tool.call(client)));
        return plan(client, check.description(), calls);
    }
    let link = request.doc.link(client)?;
    let document = match check.reads() {
        true => Some(fetch(client, &link)?),
        // This fetch serves only a warning, so its failure must not hold up the write.
        false => (edit.mode == Mode::Overwrite).then(|| fetch(client, &link).ok()).flatten(),
    };
    let mut warnings = warnings_for(request, edit, document.as_ref());
    let hints = warnings::plain_callouts(&edit.markdown);
    if let Some(document) = &document {
        check.verify_in(edit, document)?;
        if check.is_preview {
            warnings.extend(hints.iter().map(ToString::to_string));
            return Forecast::advisory(request.doc.typed, edit, document, warnings).report();
        }
    }

    warnings.iter().for_each(|warning| observer.warn(warning));
    hints.iter().for_each(|hint| observer.note(&format!("hint: {hint}")));
    request.supersede_records(context, client);
    let mut updated = client.update_v1(&link, edit)?;
    updated.warnings().into_iter().for_each(|warning| observer.warn(warning));
    if resources::creates_whiteboards(&edit.markdown) {
        updated.list_board_tokens();
    }
    let miscount = updated.replace_count().and_then(|count| check.miscount(count));
    Ok(Report::new(&updated)?.with_failure(updated.failure().or(miscount)))
}

/// The document as `docs +fetch` prints it on this route.
fn fetch(client: &Client, link: &str) -> Result<Fetched> {
    let page = client.fetch_v1(link, Paging::default())?;
    let (markdown, partial) = (tidy(&page.markdown), page.has_more());
    Ok(Fetched { markdown, form: Form::Tidied { from: page.markdown }, partial })
}

fn warnings_for(request: &Request, edit: &Edit, document: Option<&Fetched>) -> Vec<String> {
    let overwritten = if edit.mode == Mode::Overwrite { document } else { None };
    let found = [
        warnings::blank_line(edit),
        warnings::bold_italic(&edit.markdown),
        overwritten.and_then(|document| warnings::resources_lost(&document.markdown)),
        warnings::heading_dropped(edit),
    ];
    found.iter().flatten().map(ToString::to_string).chain(request.warnings()).collect()
}
