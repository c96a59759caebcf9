//! `drive +list-comments` and `drive +list-replies`.

use serde_json::{Value, json};

use super::commented::{self, Commented};
use super::{anchors, pretty};
use crate::cli::Args;
use crate::cli::table::documents::comments::{
    COMMENT_SCOPE, NEED_REACTION, NEED_RELATION, PAGE_SIZE, PAGE_TOKEN, SOLVED_STATUS,
};
use crate::commands::Context;

use crate::error::Result;
use crate::lark::Client;
use crate::lark::documents::threads::{Batch, Comment, Filter, MAX_PAGE_SIZE, Reply, Threads};
use crate::output::Report;

const DEFAULT_PAGE_SIZE: u32 = 50;
/// Opens the page tokens of `--solved-status all` once the open comments have all been listed.
const AMONG_SOLVED: &str = "solved:";

/// One page of comments, as the flags ask for it.
struct Query<'a> {
    filter: Filter,
    /// The open comments, and then the resolved ones: no one listing is known to give both.
    wants_both: bool,
    size: u32,
    cursor: Option<&'a str>,
}

pub fn comments(context: &Context, client: &Client) -> Result<Report> {
    let address = commented::address(context.args)?;
    let query = Query::of(context.args)?;
    if context.is_dry_run() {
        return commented::dry_run(client, &address, "List the comments.", &|threads| {
            let solved = query.rest().map(|filter| threads.list_call(filter, query.size, None));
            [threads.list_call(query.filter, query.size, query.cursor)].into_iter().chain(solved).collect()
        });
    }
    let file = Commented::at(&address, client)?;
    let mut batch = query.send(client, file.threads())?;
    let (comments, next): (Vec<_>, _) = (batch.items.iter().map(Comment::read).collect(), batch.next.clone());
    let passages = anchors::read(context, client, &file, &comments)?;
    if let Some(passages) = &passages {
        for (item, comment) in batch.items.iter_mut().zip(&comments).filter(|(_, comment)| !comment.is_whole)
        {
            if let Some(fields) = item.as_object_mut() {
                fields.insert("anchor".to_owned(), json!(passages.get(&comment.id)));
            }
        }
    }
    let report = Report::new(&file.data(fields(batch)))?;
    Ok(report.with_pretty(move |text| pretty::comments(text, &comments, passages.as_ref(), next.as_deref())))
}

pub fn replies(context: &Context, client: &Client) -> Result<Report> {
    let args = context.args;
    let address = commented::address(args)?;
    let (comment, size) = (commented::comment_id(args)?, page_size(args)?);
    let call = |threads: Threads| threads.replies_call(comment, size, args.trimmed(&PAGE_TOKEN));
    if context.is_dry_run() {
        return commented::dry_run(client, &address, "List the replies.", &|threads| vec![call(threads)]);
    }
    let file = Commented::at(&address, client)?;
    let batch = client.comment_batch(&call(file.threads()))?;
    let (replies, next): (Vec<_>, _) = (batch.items.iter().map(Reply::read).collect(), batch.next.clone());
    let mut data = file.data(fields(batch));
    data["comment_id"] = comment.into();
    Ok(Report::new(&data)?.with_pretty(move |text| pretty::replies(text, &replies, next.as_deref())))
}

fn page_size(args: &Args) -> Result<u32> {
    Ok(args.number(&PAGE_SIZE, 1..=MAX_PAGE_SIZE)?.unwrap_or(DEFAULT_PAGE_SIZE))
}

fn fields(Batch { items, next }: Batch) -> Value {
    json!({"count": items.len(), "has_more": next.is_some(), "page_token": next.unwrap_or_default(), "items": items})
}

impl<'a> Query<'a> {
    fn of(args: &'a Args) -> Result<Query<'a>> {
        let (status, typed_cursor) = (args.trimmed(&SOLVED_STATUS), args.trimmed(&PAGE_TOKEN));
        let among_solved = typed_cursor.and_then(|cursor| cursor.strip_prefix(AMONG_SOLVED));
        let filter = Filter {
            is_solved: status == Some("true") || among_solved.is_some(),
            is_whole: args
                .trimmed(&COMMENT_SCOPE)
                .filter(|&scope| scope != "all")
                .map(|scope| scope == "whole"),
            with_reactions: args.switch(&NEED_REACTION),
            with_relations: args.switch(&NEED_RELATION),
        };
        let cursor = among_solved.or(typed_cursor).filter(|cursor| !cursor.is_empty());
        Ok(Query { filter, wants_both: status == Some("all"), size: page_size(args)?, cursor })
    }

    /// The listing that follows this one.
    fn rest(&self) -> Option<Filter> {
        (self.wants_both && !self.filter.is_solved).then_some(Filter { is_solved: true, ..self.filter })
    }

    fn send(&self, client: &Client, threads: Threads) -> Result<Batch> {
        let list = |filter: Filter, size, cursor| -> Result<Batch> {
            let mut batch = client.comment_batch(&threads.list_call(filter, size, cursor))?;
            if self.wants_both && filter.is_solved {
                batch.next = batch.next.map(|next| format!("{AMONG_SOLVED}{next}"));
            }
            Ok(batch)
        };
        let open = list(self.filter, self.size, self.cursor)?;
        let (Some(filter), None) = (self.rest(), &open.next) else { return Ok(open) };
        let room = self.size.saturating_sub(open.items.len() as u32);
        if room == 0 {
            return Ok(Batch { next: Some(AMONG_SOLVED.to_owned()), ..open });
        }
        let (mut items, solved) = (open.items, list(filter, room, None)?);
        // One that was resolved between the two calls is in both.
        items.retain(|item| solved.items.iter().all(|later| later["comment_id"] != item["comment_id"]));
        items.extend(solved.items);
        Ok(Batch { items, next: solved.next })
    }
}
