//! A fetch on the v1 or the blocks route: the Markdown that the selections of `docs +update --mode` refer to.

use serde::Serialize;

use super::outline;
use crate::cli::table::documents::text::{LIMIT, OFFSET, OUTLINE, SECTION};
use crate::commands::Context;
use crate::commands::documents::doc::Doc;
use crate::commands::documents::flags::{Route, refuse, refuse_selection};
use crate::commands::shared::plan;
use crate::document::Rendered;
use crate::document::edit::BadEdit;
use crate::document::routes::tidy::tidy;
use crate::error::Result;
use crate::lark::blocks::Revision;
use crate::lark::documents::v1::{self, Page, Paging};
use crate::lark::{Client, Token};
use crate::output::{Report, Text};
use crate::page::Snapshot;

const MORE_REMAINS: &str = "the document goes on; fetch the rest with --offset and --limit";

#[derive(Serialize)]
struct Fetched {
    doc_id: Token,
    route: Route,
    revision_id: Revision,
    title: String,
    markdown: String,
    has_more: bool,
}

pub fn run(context: &Context, client: &Client, route: Route) -> Result<Report> {
    let args = context.args;
    let doc = Doc::of(args)?;
    let paging =
        Paging { offset: args.number(&OFFSET, 0..=u32::MAX)?, limit: args.number(&LIMIT, 1..=u32::MAX)? };
    let section = args.text(&SECTION).map(str::trim);
    if section.is_some_and(|title| !title.starts_with('#') || title.contains('\n')) {
        return Err(refuse(BadEdit::NotAHeading).with_hint("give the heading with its # marks"));
    }
    if args.switch(&OUTLINE) {
        for other in [SECTION, OFFSET, LIMIT] {
            args.one_of(&[OUTLINE, other])?;
        }
    }
    if context.is_dry_run() {
        let calls = if route == Route::V1 {
            let (mut calls, link, _) = doc.foreseen();
            calls.push(v1::fetch_call(&link, paging).call(client));
            calls
        } else {
            let (mut calls, token) = doc.foreseen_docx();
            calls.extend(Snapshot::calls(&token));
            calls
        };
        return plan(client, "Fetch the document as Markdown.", calls);
    }
    if doc.part().is_some() && section.is_none() {
        context.observer.warn(
            "the link points at a part of the document, but this route fetches the whole; --api-version v2 \
             fetches a shared passage, and --selection-by-title a section",
        );
    }
    if route == Route::V1 {
        return report_v1(context, client.fetch_v1(&doc.link(client)?, paging)?, paging);
    }
    let snapshot = doc.on_docx(client, |token| Snapshot::read(client, token))?;
    if args.switch(&OUTLINE) {
        return outline::report(&snapshot);
    }
    let fetched = by_blocks(snapshot, section, paging)?;
    // Without the title, so that the text can be written back as it is.
    Ok(Report::new(&fetched)?.with_pretty(move |text| render(text, &fetched.markdown, fetched.has_more)))
}

fn report_v1(context: &Context, mut page: Page, paging: Paging) -> Result<Report> {
    // A slice may start inside a fence, where the clean-up would take code for prose.
    if paging == Paging::default() {
        page.markdown = tidy(&page.markdown);
        if page.has_more() {
            context.observer.warn(MORE_REMAINS);
        }
    }
    Ok(Report::new(&page)?.with_pretty(move |text| {
        if let Some(title) = page.title() {
            text.line(&format!("# {title}"));
            text.line("");
        }
        render(text, &page.markdown, page.has_more());
    }))
}

fn by_blocks(snapshot: Snapshot, section: Option<&str>, paging: Paging) -> Result<Fetched> {
    let view = Rendered::of(&snapshot.tree);
    let whole = match section {
        Some(title) => view.section(title).map_err(refuse_selection)?,
        None => &view.markdown,
    };
    let mut rest = whole.chars().skip(paging.offset.unwrap_or(0) as usize);
    Ok(Fetched {
        doc_id: snapshot.document.clone(),
        route: Route::Blocks,
        revision_id: snapshot.revision,
        title: snapshot.tree.title.to_string(),
        markdown: rest.by_ref().take(paging.limit.map_or(usize::MAX, |limit| limit as usize)).collect(),
        has_more: rest.next().is_some(),
    })
}

fn render(text: &mut Text, markdown: &str, has_more: bool) {
    text.block(markdown);
    if has_more {
        text.line("");
        text.line(&format!("--- {MORE_REMAINS} ---"));
    }
}
