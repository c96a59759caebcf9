//! `drive +create-folder`.

use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::auth::scopes;
use crate::cli::table::files::{FOLDER_TOKEN, IF_EXISTS, NAME};
use crate::commands::Context;
use crate::commands::shared::creation::{Grant, grant_to_user, predates_now};
use crate::commands::shared::{address::Address, dry_run, planned};
use crate::error::{Error, Result};
use crate::input::link::Kind;
use crate::lark::tree::{Folder, is_stored_as};
use crate::lark::{Client, NodeType, Timestamp, Token};
use crate::output::{Colour, Report};

const MAX_NAME_BYTES: usize = 256;

#[derive(PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
enum IfExists {
    Create,
    Reuse,
}

#[derive(Serialize)]
struct Data<'a> {
    created: bool,
    name: &'a str,
    folder_token: Token,
    /// Empty for the top of the Drive.
    parent_folder_token: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    url: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    permission_grant: Option<Grant>,
}

pub(super) fn run(context: &Context, client: &Client) -> Result<Report> {
    let name = context.args.required(&NAME)?;
    if name.len() > MAX_NAME_BYTES {
        return Err(Error::invalid(
            NAME,
            format!("{NAME} has {} bytes, over the limit of {MAX_NAME_BYTES}", name.len()),
        ));
    }
    let parent = Address::of(context.args, &FOLDER_TOKEN, &[Kind::FOLDER])?.map(|parent| parent.link.token);
    let parent_folder_token = parent.as_ref().map_or("", Token::as_str);
    let reuses = context.args.choice(&IF_EXISTS)? == Some(IfExists::Reuse);
    if reuses {
        client.account().require(&[scopes::LIST])?;
    }
    if context.is_dry_run() {
        let look_up = reuses.then(|| planned("GET", "/drive/v1/files"));
        let body = json!({"name": name, "folder_token": parent_folder_token});
        let create = planned("POST", "/drive/v1/files/create_folder").with_body(body);
        return dry_run(client, "Create the folder.", look_up.into_iter().chain([create]));
    }
    let found = if reuses { namesake(context, client, parent.as_ref(), name)? } else { None };
    let created = found.is_none();
    let Folder { token, url } = match found {
        Some(token) => Folder { token, url: None },
        None => client.create_folder(parent.as_ref(), name, predates_now(client))?,
    };
    let permission_grant =
        created.then(|| grant_to_user(client, context.observer, &token, Kind::FOLDER)).flatten();
    let line = format!("{name} {}", url.as_deref().unwrap_or(token.as_str()));
    let data = Data { created, name, folder_token: token, parent_folder_token, url, permission_grant };
    let mark = if created { "created" } else { "reused" };
    Ok(Report::new(&data)?.with_pretty(move |text| text.marked(Colour::Green, mark, &line)))
}

/// Of several, the oldest, so that every run settles on the same one.
fn namesake(context: &Context, client: &Client, parent: Option<&Token>, name: &str) -> Result<Option<Token>> {
    let parent = parent.cloned().map_or_else(|| client.root_folder(), Ok)?;
    let mut folders = client.list(&parent)?.entries;
    folders.retain(|entry| entry.node_type == NodeType::Folder && is_stored_as(name, &entry.name));
    if folders.len() > 1 {
        context.observer.warn(&format!("{} folders are named {name:?}; the oldest is reused", folders.len()));
    }
    Ok(folders
        .into_iter()
        .map(|entry| (entry.created.map(Timestamp::micros), entry.token))
        .min()
        .map(|(_, token)| token))
}
