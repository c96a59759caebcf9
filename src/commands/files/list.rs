//! `drive files list`.

use super::api;
use crate::cli::table::files::{FOLDER_TOKEN, PAGE_ALL};
use crate::commands::Context;
use crate::commands::shared::address::Address;
use crate::error::Result;
use crate::http::Method;
use crate::input::link::Kind;
use crate::lark::Client;
use crate::lark::generic::Generic;
use crate::output::Report;

pub(super) fn run(context: &Context, client: &Client) -> Result<Report> {
    let mut query = api::params(context)?;
    if let Some(folder) = Address::of(context.args, &FOLDER_TOKEN, &[Kind::FOLDER])? {
        let folder = if context.is_dry_run() { folder.stand_in() } else { folder.token(client)? };
        query.retain(|(name, _)| name != "folder_token");
        query.push(("folder_token".to_owned(), folder.to_string()));
    }
    // The largest pages cost the fewest calls.
    if context.args.switch(&PAGE_ALL) && query.iter().all(|(name, _)| name != "page_size") {
        query.push(("page_size".to_owned(), "200".to_owned()));
    }
    api::send(
        context,
        client,
        &Generic { method: Method::GET, path: "/drive/v1/files".to_owned(), query, body: None },
    )
}
