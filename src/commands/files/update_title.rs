//! `drive +update-title`.

use serde::Serialize;

use crate::auth::scopes;
use crate::cli::table::items::{NEW_TITLE, ON_EXTENSION_MISMATCH, TITLE};
use crate::commands::Context;
use crate::commands::shared::address::Address;
use crate::commands::shared::descent::Found;
use crate::commands::shared::{plan, url_of};
use crate::error::{Error, Result};
use crate::input::link::LinkKind;
use crate::lark::{Client, NodeType, Token, metadata, tree};
use crate::output::{Colour, Report};

#[derive(Serialize)]
struct Data {
    updated: bool,
    file_token: Token,
    #[serde(rename = "type")]
    type_name: &'static str,
    title: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    url: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    previous_title: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    extension_appended: Option<String>,
}

pub(super) fn run(context: &Context, client: &Client) -> Result<Report> {
    let args = context.args;
    let address = Address::target(args, &LinkKind::all_but(&[]))?;
    let title = args.required(args.one_of(&[TITLE, NEW_TITLE])?.unwrap_or(&TITLE))?;
    let keeps_extension = |kind| kind == LinkKind::FILE && args.text(&ON_EXTENSION_MISMATCH) != Some("allow");
    address.kind().into_iter().try_for_each(|kind| check_can_be_renamed(&address, kind))?;
    if context.is_dry_run() {
        let (token, kind) = (address.stand_in(), address.kind().unwrap_or(LinkKind::UNKNOWN));
        let mut calls = address.look_ups();
        calls.extend(keeps_extension(kind).then(|| metadata::call(&[(&token, NodeType::File)])));
        calls.push(tree::rename_call(&token, kind.name(), title));
        return plan(client, "Rename the item.", calls);
    }
    let Found { token, kind, name, .. } = address.resolve(client)?;
    let kind = kind.unwrap_or(LinkKind::UNKNOWN);
    check_can_be_renamed(&address, kind)?;
    let previous_title = match keeps_extension(kind) {
        true => Some(name.map_or_else(|| present_name(client, &token), Ok)?),
        false => None,
    };
    let extension_appended = previous_title.as_ref().map_or(Ok(None), |old| missing_extension(old, title))?;
    let title = [title, extension_appended.as_deref().unwrap_or_default()].concat();
    client.retitle(&token, kind.name(), &title)?;
    let line = format!("{token} to {title}");
    let url = url_of(client, kind, &token);
    let data = Data {
        updated: true,
        file_token: token,
        type_name: kind.name(),
        title,
        url,
        previous_title,
        extension_appended,
    };
    Ok(Report::new(&data)?.with_pretty(move |text| text.marked(Colour::Green, "renamed", &line)))
}

fn check_can_be_renamed(address: &Address, kind: LinkKind) -> Result<()> {
    match kind {
        LinkKind::Item(NodeType::Doc | NodeType::Mindnote) => {
            Err(Error::invalid(&address.flag, format!("the service cannot rename a {kind}"))
                .with_hint("rename it in a browser"))
        }
        _ => Ok(()),
    }
}

fn present_name(client: &Client, file: &Token) -> Result<String> {
    client.account().require(&[scopes::METADATA])?;
    let found = client.metadata_of(file, NodeType::File);
    Ok(found.map_err(|error| error.during("cannot read the file's name, to keep its extension"))?.title)
}

/// What `new` lacks to end as `old` does. A title replaces a file's whole name.
fn missing_extension(old: &str, new: &str) -> Result<Option<String>> {
    let extension = |name: &str| Some(name[name.rfind('.').filter(|&dot| dot > 0)?..].to_owned());
    match (extension(old.trim()), extension(new)) {
        (Some(ours), Some(other)) if !ours.eq_ignore_ascii_case(&other) => {
            Err(Error::invalid(TITLE, format!("{TITLE} would change the extension of {old:?} to {other}"))
                .with_hint(format!("end the title with {ours}, or pass {ON_EXTENSION_MISMATCH} allow")))
        }
        (ours, None) => Ok(ours),
        _ => Ok(None),
    }
}
