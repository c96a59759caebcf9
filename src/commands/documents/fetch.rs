//! `docs +fetch`.

use super::link::Link;
use super::{Route, mixed_routes, planned_rest, planned_tool, route_of_flags};
use crate::cli::table::documents::{
    API_VERSION, CONTEXT_AFTER, CONTEXT_BEFORE, DETAIL, DOC_FORMAT, END_BLOCK_ID, FETCH_V1, FETCH_V2,
    KEYWORD, LIMIT, MAX_DEPTH, OFFSET, REVISION_ID, SCOPE, START_BLOCK_ID,
};
use crate::cli::{Args, Flag};
use crate::commands::Context;
use crate::docs::tidy::tidy;
use crate::error::{Error, Result};
use crate::lark::Client;
use crate::lark::documents::v1::{self, Page, Paging};
use crate::lark::documents::v2::{self, Detail, Fetch, Format, LATEST_REVISION, Part, Scope};
use crate::output::{DryRun, Report, Text};

const MORE_REMAINS: &str = "the document goes on; fetch the rest with --offset and --limit";
const FIND_PART: &str = "--scope outline --detail with-ids lists the headings and their block ids";

pub(super) fn run(context: &Context, client: &Client) -> Result<Report> {
    match (route_of_flags(context.args, FETCH_V1, FETCH_V2)?, context.args.choice(&API_VERSION)?) {
        (Some(Route::V1), Some(Route::V2)) => {
            Err(mixed_routes("paging by --offset and --limit", "--api-version v2"))
        }
        (Some(Route::V1), _) => by_v1(context, client),
        _ => by_v2(context, client),
    }
}

fn by_v1(context: &Context, client: &Client) -> Result<Report> {
    let args = context.args;
    let doc = Link::of_document(args, Route::V1)?.typed;
    let paging =
        Paging { offset: args.number(&OFFSET, 0..=u32::MAX)?, limit: args.number(&LIMIT, 1..=u32::MAX)? };
    if context.is_dry_run() {
        let call = planned_tool(client, &v1::fetch_call(doc, paging));
        return DryRun::new("Fetch the document as Markdown.", vec![call]).report(Some(client.account()));
    }
    let mut page = client.fetch_v1(doc, paging)?;
    // A slice may start inside a fence, where the clean-up would take code for prose.
    if paging == Paging::default() {
        page.markdown = tidy(&page.markdown);
        if page.has_more() {
            context.observer.warn(MORE_REMAINS);
        }
    }
    Ok(Report::new(&page)?.with_pretty(move |text| render(&page, text)))
}

fn render(page: &Page, text: &mut Text) {
    if let Some(title) = page.title() {
        text.line(&format!("# {title}"));
        text.line("");
    }
    text.block(&page.markdown);
    if page.has_more() {
        text.line("");
        text.line(&format!("--- {MORE_REMAINS} ---"));
    }
}

fn by_v2(context: &Context, client: &Client) -> Result<Report> {
    let args = context.args;
    let doc = Link::of_document(args, Route::V2)?.token;
    let mut fetch = Fetch {
        format: args.choice(&DOC_FORMAT)?.unwrap_or_default(),
        revision_id: args.number(&REVISION_ID, LATEST_REVISION..=i64::MAX)?.filter(|&revision| revision > 0),
        export_option: args.choice(&DETAIL)?.unwrap_or_default(),
        read_option: part(args)?,
    };
    let loses_detail = fetch.format == Format::Markdown && fetch.export_option != Detail::Simple;
    if loses_detail {
        fetch.export_option = Detail::Simple;
    }
    if context.is_dry_run() {
        let call = planned_rest("POST", &v2::fetch_path(&doc), &fetch);
        return DryRun::new("Fetch the document.", vec![call]).report(Some(client.account()));
    }
    if loses_detail {
        context
            .observer
            .warn("Markdown cannot carry block ids or styles, so --detail is ignored; use --doc-format xml");
    }
    let narrowing =
        [KEYWORD, START_BLOCK_ID, END_BLOCK_ID].into_iter().find(|flag| args.trimmed(flag).is_some());
    if let (None, Some(flag)) = (&fetch.read_option, narrowing) {
        context.observer.warn(&format!("{flag} needs a {SCOPE}; without one the whole document is fetched"));
    }
    let document = client.fetch_v2(&doc, &fetch)?;
    Ok(Report::new(&document.data)?.with_pretty(move |text| text.block(&document.content)))
}

fn part(args: &Args) -> Result<Option<Part>> {
    let text = |flag| args.trimmed(flag).unwrap_or_default().to_owned();
    let number = |flag: &Flag, default: i32| -> Result<String> {
        let number = args.number(flag, default..=i32::MAX)?.filter(|&number| number != default);
        Ok(number.map(|number| number.to_string()).unwrap_or_default())
    };
    let part = Part {
        read_mode: args.choice(&SCOPE)?.unwrap_or_default(),
        start_block_id: text(&START_BLOCK_ID),
        end_block_id: text(&END_BLOCK_ID),
        keyword: text(&KEYWORD),
        context_before: number(&CONTEXT_BEFORE, 0)?,
        context_after: number(&CONTEXT_AFTER, 0)?,
        max_depth: number(&MAX_DEPTH, -1)?,
    };
    let needs = |flag: Flag, message: &str| Err(Error::invalid(flag, message).with_hint(FIND_PART));
    match part.read_mode {
        Scope::Full => Ok(None),
        Scope::Section if part.start_block_id.is_empty() => {
            needs(START_BLOCK_ID, "--scope section requires --start-block-id")
        }
        Scope::Range if part.start_block_id.is_empty() && part.end_block_id.is_empty() => {
            needs(START_BLOCK_ID, "--scope range requires --start-block-id or --end-block-id")
        }
        Scope::Keyword if part.keyword.is_empty() => needs(KEYWORD, "--scope keyword requires --keyword"),
        _ => Ok(Some(part)),
    }
}
