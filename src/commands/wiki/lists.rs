//! `wiki +space-list` and `wiki +node-list`.

use serde::Serialize;

use super::listed::Listed;
use super::space::Space;
use crate::cli::table::wiki::{PAGE_ALL, PAGE_LIMIT, PAGE_SIZE, PAGE_TOKEN, PARENT, SPACE_ID};
use crate::commands::Context;
use crate::commands::shared::address::Address;
use crate::commands::shared::plan;
use crate::error::{Error, Result};
use crate::input::link::LinkKind;
use crate::lark::Client;
use crate::lark::wiki::{self, Excerpt, MAX_PAGE_SIZE, Span, WikiSpace};
use crate::output::Report;

const DEFAULT_PAGE_LIMIT: usize = 10;

/// One of the two lists is there.
#[derive(Default, Serialize)]
struct Data<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    spaces: Option<Vec<WikiSpace>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    nodes: Option<Vec<Listed<'a>>>,
    has_more: bool,
    page_token: String,
}

pub(super) fn spaces(context: &Context, client: &Client) -> Result<Report> {
    let span = span(context)?;
    if context.is_dry_run() {
        return plan(client, "List the spaces.", [wiki::spaces_call(span)]);
    }
    let Excerpt { entries, cursor } = client.some_wiki_spaces(span)?;
    report(context, entries.len(), cursor, Data { spaces: Some(entries), ..Data::default() })
}

pub(super) fn nodes(context: &Context, client: &Client) -> Result<Report> {
    let space = Space::of(context.args, client)?;
    let space = space.ok_or_else(|| Error::invalid(SPACE_ID, format!("{SPACE_ID} is required")))?;
    let parent = Address::of(context.args, &PARENT, &[LinkKind::WikiPage])?;
    let span = span(context)?;
    if context.is_dry_run() {
        let (look_up, space_id) = space.foreseen();
        let list = wiki::children_call(space_id, parent.as_ref().map(Address::stand_in).as_ref(), span);
        let look_ups = look_up.into_iter().chain(parent.iter().flat_map(Address::look_ups));
        return plan(client, "List the pages.", look_ups.chain([list]));
    }
    let parent = parent.map(|parent| parent.token(client)).transpose()?;
    let Excerpt { entries, cursor } =
        client.some_wiki_children(space.id(client)?.as_str(), parent.as_ref(), span)?;
    let nodes = Some(entries.iter().map(Listed::of).collect());
    report(context, entries.len(), cursor, Data { nodes, ..Data::default() })
}

fn span<'a>(context: &Context<'a>) -> Result<Span<'a>> {
    let args = context.args;
    let page_size = args.number(&PAGE_SIZE, 1..=MAX_PAGE_SIZE)?.unwrap_or(MAX_PAGE_SIZE);
    let limit = args.number(&PAGE_LIMIT, 0..=usize::MAX)?.unwrap_or(DEFAULT_PAGE_LIMIT);
    let cursor = args.trimmed(&PAGE_TOKEN);
    let most_pages = match (args.switch(&PAGE_ALL), cursor) {
        (false, _) => 1,
        (true, Some(_)) => {
            context.observer.warn(&format!("{PAGE_ALL} is ignored, since {PAGE_TOKEN} asks for one page"));
            1
        }
        (true, None) if limit == 0 => usize::MAX,
        (true, None) => limit,
    };
    Ok(Span { page_size, cursor, most_pages })
}

fn report(context: &Context, count: usize, cursor: Option<String>, data: Data) -> Result<Report> {
    // A table or a CSV file has no place for `has_more`.
    if cursor.is_some() && !context.prints_json() {
        context.observer.warn(&format!("the list goes on; {PAGE_ALL} {PAGE_LIMIT} 0 gives all of it"));
    }
    let data = Data { has_more: cursor.is_some(), page_token: cursor.unwrap_or_default(), ..data };
    Ok(Report::new(&data)?.with_rows().with_count(count))
}
