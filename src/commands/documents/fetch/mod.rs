//! `docs +fetch`.

mod markdown;
mod outline;
mod v2;

use super::flags::{Route, first_given, given, mixed_routes};
use crate::cli::table::documents::text::{API_VERSION, DOC_FORMAT, FETCH_V2, OUTLINE, SECTION, SLICE};
use crate::commands::Context;
use crate::error::Result;
use crate::lark::Client;
use crate::output::Report;

pub(super) fn run(context: &Context, client: &Client) -> Result<Report> {
    let args = context.args;
    let asked: Option<Route> = args.choice(&API_VERSION)?;
    let part = if args.switch(&OUTLINE) { Some(OUTLINE) } else { args.text(&SECTION).map(|_| SECTION) };
    let slice = first_given(args, SLICE);
    // The route, and the flag that chose it.
    let (route, chooser) = match (asked, part.map(|flag| flag.to_string()), slice) {
        (Some(route @ (Route::V1 | Route::V2)), Some(flag), _) | (Some(route @ Route::V2), _, Some(flag)) => {
            return Err(mixed_routes(&flag, &route.flag()));
        }
        (Some(Route::V2), ..) | (None, None, None) => return v2::run(context, client),
        (Some(route), ..) => (route, route.flag()),
        (None, Some(flag), _) | (None, None, Some(flag)) => (Route::Blocks, flag),
    };
    // Markdown is what these two give, so asking for it is no mistake.
    let is_markdown = |flag: &str| flag == DOC_FORMAT.long && args.text(&DOC_FORMAT) == Some("markdown");
    match FETCH_V2.iter().find(|flag| given(args, flag).is_some() && !is_markdown(flag.long)) {
        Some(flag) => Err(mixed_routes(&chooser, &flag.to_string())),
        None => markdown::run(context, client, route),
    }
}
