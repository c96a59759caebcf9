//! `docs +update`.

mod block_flags;
mod blocks;
mod check;
mod converted;
mod preview;
mod request;
mod v1;
mod v2;

use crate::auth::scopes;
use crate::commands::Context;
use crate::error::Result;
use crate::lark::Client;

use crate::output::Report;
use request::{Request, Write};

pub(super) fn run(context: &Context, client: &Client) -> Result<Report> {
    let request = Request::from_flags(context)?;
    if !request.check.is_preview {
        client.account().require(&[scopes::DOCX_WRITE])?;
    }
    match &request.write {
        Write::V1(edit) => v1::run(context, client, &request, edit),
        Write::Blocks(edit) => blocks::run(context, client, &request, edit),
        Write::V2 { update, translates } => v2::run(context, client, &request, update, translates.as_ref()),
    }
}
