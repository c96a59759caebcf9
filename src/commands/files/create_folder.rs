//! `drive +create-folder`.

use serde::{Deserialize, Serialize};

use super::item;
use crate::auth::scopes;
use crate::cli::Args;
use crate::cli::table::files::{FOLDER_TOKEN, IF_EXISTS, NAME, PARENTS};
use crate::commands::Context;
use crate::commands::shared::address::Address;
use crate::commands::shared::creation::{Grant, grant_to_user, predates_now};
use crate::commands::shared::{plan, url_of};
use crate::error::{Error, Result};
use crate::input::link::LinkKind;
use crate::lark::tree::{self, Folder, is_stored_as};
use crate::lark::{Client, NodeType, Timestamp, Token};
use crate::output::{Colour, Report};

#[derive(PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
enum IfExists {
    Create,
    Reuse,
}

/// One folder to find or to make.
struct Level {
    name: String,
    reuses: bool,
}

#[derive(Serialize)]
struct Data {
    created: bool,
    name: String,
    folder_token: Token,
    /// Empty for the top of the Drive.
    parent_folder_token: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    url: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    permission_grant: Option<Grant>,
}

pub(super) fn run(context: &Context, client: &Client) -> Result<Report> {
    let (start, levels) = path(context.args)?;
    if levels.iter().any(|level| level.reuses) {
        client.account().require(&[scopes::LIST])?;
    }
    if levels.iter().any(|level| level.name.contains('/')) {
        context.observer.warn("the / is part of the folder's name; --parents takes --name as a path");
    }
    if context.is_dry_run() {
        return dry_run(client, start, &levels);
    }
    let start = start.map(|start| start.token(client)).transpose()?;
    let mut reached: Option<Data> = None;
    for level in levels {
        let parent = reached.as_ref().map(|above| above.folder_token.clone()).or(start.clone());
        reached = Some(descend(context, client, parent, level, reached)?);
    }
    let data = reached.ok_or_else(|| Error::invalid(NAME, "--name names no folder"))?;
    let line = format!("{} {}", data.name, data.url.as_deref().unwrap_or_default());
    let mark = if data.created { "created" } else { "reused" };
    Ok(Report::new(&data)?.with_pretty(move |text| text.marked(Colour::Green, mark, &line)))
}

/// The folder that must exist already, and the levels below it.
fn path(args: &Args) -> Result<(Option<Address>, Vec<Level>)> {
    let name = args.required(&NAME)?;
    let mut start = Address::of(args, &FOLDER_TOKEN, &[LinkKind::FOLDER])?;
    let makes_parents = args.switch(&PARENTS);
    let mut names = vec![name.to_owned()];
    if makes_parents {
        let below_start = start.as_mut().filter(|start| start.link.kind != Some(LinkKind::WikiPage));
        names = below_start.map(|start| std::mem::take(&mut start.link.below)).unwrap_or_default();
        let own: Vec<_> = name.split('/').map(str::trim).filter(|name| !name.is_empty()).collect();
        if own.is_empty() || own.iter().any(|name| matches!(*name, "." | "..")) {
            return Err(Error::invalid(
                NAME,
                format!("{NAME} must be names between slashes, with no . or .. among them"),
            ));
        }
        names.extend(own.into_iter().map(str::to_owned));
    }
    names.iter().try_for_each(|name| item::check_name(&NAME, name))?;
    let reuses_last =
        args.choice(&IF_EXISTS)?.map_or(makes_parents, |choice: IfExists| choice == IfExists::Reuse);
    let count = names.len();
    let level = |(name, depth)| Level { name, reuses: depth < count || reuses_last };
    Ok((start, names.into_iter().zip(1..).map(level).collect()))
}

fn descend(
    context: &Context,
    client: &Client,
    parent: Option<Token>,
    Level { name, reuses }: Level,
    above: Option<Data>,
) -> Result<Data> {
    // A new folder holds nothing, and passes on the right that was granted to it.
    let new_parent = above.filter(|above| above.created);
    let found = match reuses && new_parent.is_none() {
        true => namesake(context, client, parent.as_ref(), &name)?,
        false => None,
    };
    let created = found.is_none();
    let Folder { token, url } = match found {
        Some(token) => Folder { token, url: None },
        None => client.create_folder(parent.as_ref(), &name, predates_now(client))?,
    };
    let permission_grant = match new_parent {
        Some(above) => above.permission_grant,
        None => created.then(|| grant_to_user(client, context.observer, &token, LinkKind::FOLDER)).flatten(),
    };
    Ok(Data {
        created,
        name,
        url: url.or_else(|| url_of(client, LinkKind::FOLDER, &token)),
        folder_token: token,
        parent_folder_token: parent.map(|parent| parent.to_string()).unwrap_or_default(),
        permission_grant,
    })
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

fn dry_run(client: &Client, start: Option<Address>, levels: &[Level]) -> Result<Report> {
    let mut calls = start.as_ref().map(Address::look_ups).unwrap_or_default();
    let mut parent = start.as_ref().map(Address::stand_in);
    if levels.first().is_some_and(|level| level.reuses) {
        calls.extend(parent.is_none().then(tree::root_call));
        calls.push(Client::list_call(&parent.clone().unwrap_or_else(|| Token::new("<root>")), None));
    }
    for level in levels {
        calls.push(tree::create_folder_call(parent.as_ref(), &level.name));
        parent = Some(Token::new("<token>"));
    }
    plan(client, "Create the folder.", calls)
}
