//! Finding the one block that holds the text to be commented on.

use serde_json::json;

use crate::auth::scopes;
use crate::cli::table::documents::comments::{ANCHOR_ROUTE, ANCHOR_TEXT};
use crate::commands::Context;
use crate::commands::documents::flags::{Route, also_advise, refuse_selection};
use crate::document::Rendered;
use crate::error::{Error, ErrorKind, Result};
use crate::lark::documents::v1::{self, Located};
use crate::lark::{Call, Client, Token};
use crate::page::Snapshot;

const USE_BLOCK_ID: &str = "nothing was posted; use --api-version blocks, or --block-id with an id from \
                            `larkferry docs +fetch --detail with-ids`";

/// The block's id, and the route that found it.
pub fn block_of(context: &Context, client: &Client, doc: &Token, selection: &str) -> Result<(String, Route)> {
    client.account().require(&[scopes::DOCX_READ])?;
    if context.args.choice(&ANCHOR_ROUTE)? == Some(Route::V1) {
        let located =
            client.locate(doc.as_str(), selection).map_err(|error| also_advise(error, USE_BLOCK_ID))?;
        return Ok((only_block(&located)?, Route::V1));
    }
    let snapshot = Snapshot::read(client, doc)?;
    let blocks = Rendered::of(&snapshot.tree).anchors(selection).map_err(refuse_selection)?;
    match blocks.as_slice() {
        [block] => Ok((block.clone(), Route::Blocks)),
        _ => Err(ambiguous(blocks.len(), &Vec::from_iter(blocks.iter().map(String::as_str)))),
    }
}

/// For a dry run.
pub fn calls(context: &Context, client: &Client, doc: &Token, selection: &str) -> Result<Vec<Call<'static>>> {
    Ok(match context.args.choice(&ANCHOR_ROUTE)? {
        Some(Route::V1) => vec![v1::locate_call(doc.as_str(), selection).call(client)],
        _ => Snapshot::calls(doc).into(),
    })
}

fn only_block(located: &Located) -> Result<String> {
    match (located.count(), located.anchors().as_slice()) {
        (0, _) => Err(Error::invalid(ANCHOR_TEXT, format!("{ANCHOR_TEXT} matches nothing in the document"))
            .with_hint("copy the text exactly as `larkferry docs +fetch` shows it")),
        (1, [block]) => Ok((*block).to_owned()),
        (1, _) => Err(Error::new(ErrorKind::Api, "locate-doc found the text but named no block")
            .with_hint(USE_BLOCK_ID)),
        (count, blocks) => Err(ambiguous(count, blocks)),
    }
}

fn ambiguous(count: usize, blocks: &[&str]) -> Error {
    let message = format!("{ANCHOR_TEXT} matches {count} places, in the blocks {}", blocks.join(", "));
    let mut error = Error::invalid(ANCHOR_TEXT, message)
        .with_hint("narrow the selection, or choose one of those with --block-id");
    error.kind = ErrorKind::AmbiguousMatch;
    error.with_detail(&json!({"match_count": count, "anchor_block_ids": blocks}))
}
