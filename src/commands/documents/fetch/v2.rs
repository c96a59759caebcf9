//! A fetch on the v2 route: XML or Markdown, whole or in part.

use crate::cli::table::documents::text::{
    CONTEXT_AFTER, CONTEXT_BEFORE, DETAIL, DOC_FORMAT, END_BLOCK_ID, KEYWORD, MAX_DEPTH, REVISION_ID, SCOPE,
    START_BLOCK_ID,
};
use crate::cli::{Args, Flag};
use crate::commands::Context;
use crate::commands::documents::doc::Doc;
use crate::commands::shared::plan;
use crate::error::{Error, Result};
use crate::lark::Client;
use crate::lark::documents::v2::{Detail, Fetch, Format, LATEST_REVISION, Part, Scope};
use crate::output::Report;

const FIND_PART: &str = "--scope outline --detail with-ids lists the headings and their block ids";

pub fn run(context: &Context, client: &Client) -> Result<Report> {
    let args = context.args;
    let doc = Doc::for_v2(args)?;
    let mut fetch = Fetch {
        format: args.choice(&DOC_FORMAT)?.unwrap_or_default(),
        revision_id: args.number(&REVISION_ID, LATEST_REVISION..=i64::MAX)?.filter(|&revision| revision > 0),
        export_option: args.choice(&DETAIL)?.unwrap_or_default(),
        read_option: part(args, doc.shared_passage())?,
    };
    let loses_detail = fetch.format == Format::Markdown && fetch.export_option != Detail::Simple;
    if loses_detail {
        fetch.export_option = Detail::Simple;
    }
    if context.is_dry_run() {
        let (mut calls, _, token) = doc.foreseen();
        calls.push(fetch.call(&token));
        return plan(client, "Fetch the document.", calls);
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
    if let (None, None, Some(block)) = (&fetch.read_option, args.trimmed(&SCOPE), doc.part()) {
        context.observer.warn(&format!(
            "the link points at one block, but the whole document is fetched; {SCOPE} section \
             {START_BLOCK_ID} {block} fetches a heading's section"
        ));
    }
    let document = client.fetch_v2(&doc.token(client)?, &fetch)?;
    Ok(Report::new(&document.data)?.with_pretty(move |text| text.block(&document.content)))
}

/// A link to a passage that someone shared stands for that passage, unless the flags ask for another part.
fn part(args: &Args, shared: Option<&str>) -> Result<Option<Part>> {
    let text = |flag| args.trimmed(flag).unwrap_or_default().to_owned();
    let number = |flag: &Flag, default: i32| -> Result<String> {
        let number = args.number(flag, default..=i32::MAX)?.filter(|&number| number != default);
        Ok(number.map(|number| number.to_string()).unwrap_or_default())
    };
    let mut part = Part {
        read_mode: args.choice(&SCOPE)?.unwrap_or_default(),
        start_block_id: text(&START_BLOCK_ID),
        end_block_id: text(&END_BLOCK_ID),
        keyword: text(&KEYWORD),
        context_before: number(&CONTEXT_BEFORE, 0)?,
        context_after: number(&CONTEXT_AFTER, 0)?,
        max_depth: number(&MAX_DEPTH, -1)?,
    };
    let is_open = matches!(args.choice(&SCOPE)?, None | Some(Scope::Range))
        && part.start_block_id.is_empty()
        && part.end_block_id.is_empty();
    if is_open && let Some(passage) = shared {
        (part.read_mode, part.start_block_id) = (Scope::Range, passage.to_owned());
    }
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
