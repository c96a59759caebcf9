//! An edit on the v2 route: one command, and then the upload of any local images.

use super::preview::Forecast;
use super::request::Request;
use crate::cli::table::documents::text::{CONTENT, MARKDOWN};
use crate::commands::Context;
use crate::commands::documents::images::Images;
use crate::commands::shared::plan;
use crate::document::edit::Edit;
use crate::document::routes::preview::{Fetched, Form};
use crate::document::routes::warnings;
use crate::error::{Error, Result};
use crate::lark::Client;
use crate::lark::documents::v2::{Command, Fetch, Format, Update};
use crate::output::Report;

pub fn run(
    context: &Context,
    client: &Client,
    request: &Request,
    typed: &Update,
    translates: Option<&Edit>,
) -> Result<Report> {
    let Request { doc, check, .. } = request;
    let mut update = typed.clone();
    let flag = if translates.is_some() { &MARKDOWN } else { &CONTENT };
    let images = Images::take_from(context, flag, &mut update.content, update.format)?;
    if !images.is_empty() && update.command == Command::StrReplace {
        return Err(Error::invalid(
            flag,
            format!("{flag} names a local image, which str_replace cannot add"),
        )
        .with_hint("use --command block_insert_after, or --mode replace_range"));
    } else if !check.is_preview {
        images.require_scopes(client)?;
    }
    let revision_id = update.revision_id.filter(|&revision| revision > 0);
    let fetch = Fetch { format: Format::Markdown, revision_id, ..Fetch::default() };
    if context.is_dry_run() {
        let (mut calls, _, token) = doc.foreseen();
        calls.extend(check.counts().then(|| fetch.call(&token)));
        calls.push(update.call(&token));
        return plan(client, &format!("{}{}", check.description(), images.description()), calls);
    }

    // Images go through the block API, so the document's own token must be known before anything is written.
    let token =
        if images.is_empty() || check.is_preview { doc.token(client)? } else { doc.confirmed_token(client)? };
    let warnings = warnings_for(request, typed, translates);
    if check.reads()
        && let Some(edit) = request.write.as_text_edit()
    {
        let markdown = client.fetch_v2(&token, &fetch)?.content;
        let document = Fetched { markdown, form: Form::Titled, partial: false };
        check.verify_in(&edit, &document)?;
        if check.is_preview {
            return Forecast::advisory(doc.typed, &edit, &document, warnings).report();
        }
    }
    warnings.iter().for_each(|warning| context.observer.warn(warning));
    request.supersede_records(context, client);
    let mut updated = client.update_v2(&token, &update)?;
    if updated.failure.is_none() {
        updated.warnings().into_iter().for_each(|warning| context.observer.warn(warning));
    }
    images.deliver(context, client, &token, &mut updated);
    Ok(Report::new(&updated.data)?.with_failure(updated.failure))
}

fn warnings_for(request: &Request, update: &Update, translates: Option<&Edit>) -> Vec<String> {
    let found = [
        translates.and_then(warnings::heading_renames),
        match (update.format, update.command) {
            (Format::Markdown, _) => warnings::bold_italic(&update.content),
            (Format::Xml, Command::StrReplace) => warnings::marks_in_xml(&update.content),
            (Format::Xml, _) => None,
        },
    ];
    found.iter().flatten().map(ToString::to_string).chain(request.warnings()).collect()
}
