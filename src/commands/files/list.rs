//! `drive files list`.

use super::{api, subject};
use crate::cli::table::files::PAGE_ALL;
use crate::commands::Context;
use crate::error::Result;
use crate::http::Method;
use crate::lark::Client;
use crate::lark::generic::Generic;
use crate::output::Report;

pub(super) fn run(context: &Context, client: &Client) -> Result<Report> {
    let mut query = api::params(context)?;
    if let Some(folder) = subject::folder(context.args)? {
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
