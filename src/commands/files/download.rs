//! `drive +download`.

use serde::Serialize;

use crate::cli::Args;
use crate::cli::table::files::{FILE_TOKEN, OUTPUT, OVERWRITE, URL, WIKI_TOKEN};
use crate::commands::Context;
use crate::commands::shared::address::Address;
use crate::commands::shared::object::{Object, Page};
use crate::commands::shared::saving::{Saved, Target};
use crate::commands::shared::{dry_run, planned, transfer};
use crate::error::{self, Error, Result};
use crate::input::link::Kind;
use crate::lark::{Client, NodeType};
use crate::output::Report;
use crate::rel_path::local_name;

#[derive(Serialize)]
struct Data<'a> {
    #[serde(flatten)]
    saved: &'a Saved,
    #[serde(flatten)]
    page: Option<Page>,
}

pub(super) fn run(context: &Context, client: &Client) -> Result<Report> {
    let Context { args, env, observer, .. } = *context;
    let address = named(args)?;
    let may_replace = args.switch(&OVERWRITE);
    let typed =
        args.text(&OUTPUT).map(|typed| Target::typed(env, &OUTPUT, typed, may_replace)).transpose()?;
    if context.is_dry_run() {
        let (look_up, Object { token, .. }) = Object::planned(&address);
        let download = planned("GET", &format!("/drive/v1/files/{token}/download"));
        return dry_run(client, "Download the file.", look_up.into_iter().chain([download]));
    }
    let file = Object::at(&address, client)?;
    check_has_bytes(file.node_type)?;
    let target = match typed {
        Some(target) => target,
        None => Target::named(
            env.cwd(),
            &OUTPUT,
            &local_name(&file.title(client, observer)?, &file.token),
            may_replace,
        )?,
    };
    let mut part = target.part()?;
    let fetched = transfer(context, client, "Downloading", |transfers| {
        transfers.download(&file.token, Some(&mut part))
    })?;
    let saved = target.install(part, fetched)?;
    saved.report(&Data { saved: &saved, page: file.page })
}

fn named(args: &Args) -> Result<Address> {
    let Some(flag) = args.one_of(&[FILE_TOKEN, URL, WIKI_TOKEN])? else {
        return Err(Error::invalid(FILE_TOKEN, "one of --file-token, --url and --wiki-token is required"));
    };
    let accepted: &[Kind] = match flag.long {
        long if long == FILE_TOKEN.long => &[Kind::FILE],
        long if long == WIKI_TOKEN.long => &[Kind::WikiPage],
        _ => &[Kind::FILE, Kind::WikiPage],
    };
    Address::required(args, flag, accepted)?.of_known_kind()
}

fn check_has_bytes(node_type: NodeType) -> Result<()> {
    let hint = match node_type {
        NodeType::File => return Ok(()),
        NodeType::Folder => "`larkferry drive +pull` copies a folder",
        _ => "`larkferry drive +export` saves an online document",
    };
    Err(Error::new(
        error::Kind::InvalidArgument,
        format!("only a file can be downloaded, and this is a {}", node_type.as_str()),
    )
    .with_hint(hint))
}
