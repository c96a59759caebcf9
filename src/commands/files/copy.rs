//! `drive +copy`.

use serde::Serialize;

use super::item;
use crate::cli::Args;
use crate::cli::table::files::{FOLDER_TOKEN, NAME};
use crate::cli::table::items::EXTRA;
use crate::commands::Context;
use crate::commands::shared::address::Address;
use crate::commands::shared::creation::{Grant, grant_to_user, predates_now};
use crate::commands::shared::object::Object;
use crate::commands::shared::{plan, url_of};
use crate::error::{Error, Result};
use crate::input::link::LinkKind;
use crate::lark::tree::{self, Copied, CopyOrder, Extra};
use crate::lark::{Client, NodeType, Token};
use crate::output::{Colour, Report};

const TOP_OF_DRIVE: &str = "my_space";

#[derive(Serialize)]
struct Data {
    copied: bool,
    source_file_token: Token,
    source_type: NodeType,
    #[serde(skip_serializing_if = "Option::is_none")]
    source_wiki_token: Option<Token>,
    file_token: Token,
    file_type: NodeType,
    name: String,
    url: Option<String>,
    folder_token: Token,
    #[serde(skip_serializing_if = "Option::is_none")]
    permission_grant: Option<Grant>,
}

pub(super) fn run(context: &Context, client: &Client) -> Result<Report> {
    let args = context.args;
    let address = Address::target(args, &LinkKind::all_but(&[LinkKind::FOLDER]))?;
    let name = args.required(&NAME)?;
    item::check_name(&NAME, name)?;
    let folder = Address::of(args, &FOLDER_TOKEN, &[LinkKind::FOLDER])?;
    let folder = if args.trimmed(&FOLDER_TOKEN) != Some(TOP_OF_DRIVE) { folder } else { None };
    let extra = extra(args)?;
    if context.is_dry_run() {
        let (mut calls, source) = Object::foreseen(&address);
        calls.extend(folder.as_ref().map_or_else(|| vec![tree::root_call()], Address::look_ups));
        let folder = &folder.map_or_else(|| Token::new("<root>"), |folder| folder.stand_in());
        calls.push(
            CopyOrder { source: &source.token, node_type: source.node_type, name, folder, extra }.call(),
        );
        return plan(client, "Copy the item.", calls);
    }
    let source = Object::at(&address, client)?;
    let folder = folder.map_or_else(|| client.root_folder(), |folder| folder.token(client))?;
    let order =
        CopyOrder { source: &source.token, node_type: source.node_type, name, folder: &folder, extra };
    let Copied { token, node_type, name, url } = client.copy(&order, &predates_now(client))?;
    let data = Data {
        copied: true,
        source_file_token: source.token,
        source_type: source.node_type,
        source_wiki_token: source.page.map(|page| page.wiki_token),
        url: url.or_else(|| url_of(client, LinkKind::Item(node_type), &token)),
        permission_grant: grant_to_user(client, context.observer, &token, LinkKind::Item(node_type)),
        file_token: token,
        file_type: node_type,
        name,
        folder_token: folder,
    };
    let line = format!("{} {}", data.name, data.url.as_deref().unwrap_or_default());
    Ok(Report::new(&data)?.with_pretty(move |text| text.marked(Colour::Green, "copied", &line)))
}

fn extra(args: &Args) -> Result<Vec<Extra<'_>>> {
    let pairs = args.all(&EXTRA).into_iter().map(|typed| match typed.split_once('=') {
        Some((key, value)) if !key.trim().is_empty() => Ok(Extra { key: key.trim(), value }),
        _ => Err(Error::invalid(EXTRA, format!("{EXTRA} must be KEY=VALUE, not {typed:?}"))),
    });
    pairs.collect()
}
