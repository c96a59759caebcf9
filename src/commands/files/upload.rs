//! `drive +upload`.

use std::path::Path;

use serde::Serialize;

use crate::cli::Args;
use crate::cli::table::files::{FILE, FILE_TOKEN, FOLDER_TOKEN, NAME, WIKI_TOKEN};
use crate::commands::Context;
use crate::commands::shared::address::Address;
use crate::commands::shared::creation::{Grant, grant_to_user, predates_now};
use crate::commands::shared::{dry_run, planned, transfer};
use crate::error::{Error, Result};
use crate::fingerprint::Stat;
use crate::input::link::Kind;
use crate::input::path;
use crate::lark::upload::{MAX_WHOLE_SIZE, Parent, Slot, Stored};
use crate::lark::{Client, Token};
use crate::output::{Colour, PlannedCall, Report};
use crate::transfer::{Destination, Source, Uploaded};

const MAX_NAME_CHARS: usize = 250;

#[derive(Serialize)]
struct Data {
    file_token: Token,
    file_name: String,
    size: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    version: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    url: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    permission_grant: Option<Grant>,
}

pub(super) fn run(context: &Context, client: &Client) -> Result<Report> {
    let typed = context.args.text(&FILE).unwrap_or_default();
    let path = path::resolve(context.env, FILE, typed)?;
    let stat = regular_file(&path, typed)?;
    let slot = slot(context.args, typed)?;
    let source = Source::open(&path, stat)?;
    if context.is_dry_run() {
        return dry_run(client, "Upload the file.", plan(&slot, stat.size));
    }
    let destination = Destination { slot, existed: &predates_now(client), last_check: &|| Ok(()) };
    let Uploaded { stored: Stored { token, version, url, .. }, size, flaw, .. } =
        transfer(context, client, "Uploading", |transfers| {
            transfers.state.sweep();
            transfers.upload(&source, &destination)
        })?;
    let is_new = destination.slot.replaces.as_ref() != Some(&token);
    let permission_grant =
        is_new.then(|| grant_to_user(client, context.observer, &token, Kind::FILE)).flatten();
    let line =
        format!("{} ({size} bytes) {}", destination.slot.name, url.as_deref().unwrap_or(token.as_str()));
    let data =
        Data { file_token: token, file_name: destination.slot.name, size, version, url, permission_grant };
    Ok(Report::new(&data)?
        .with_pretty(move |text| text.marked(Colour::Green, "uploaded", &line))
        .with_failure(flaw))
}

fn regular_file(path: &Path, typed: &str) -> Result<Stat> {
    match path.metadata() {
        Ok(found) if found.is_file() => Ok(Stat::of(&found)),
        Ok(_) => Err(Error::invalid(FILE, format!("{FILE} is not a regular file: {typed:?}"))
            .with_hint("`larkferry drive +push` uploads a directory")),
        Err(cause) => Err(Error::invalid(FILE, format!("cannot read file {typed:?}: {cause}"))),
    }
}

fn slot(args: &Args, typed_file: &str) -> Result<Slot> {
    args.one_of(&[FOLDER_TOKEN, WIKI_TOKEN])?;
    let token = |flag, kind| {
        Address::of(args, flag, &[kind]).map(|address| address.map(|address| address.stand_in()))
    };
    let own_name = typed_file.rsplit_terminator('/').next().unwrap_or_default();
    let name = args.text(&NAME).filter(|name| !name.trim().is_empty()).unwrap_or(own_name);
    if name.chars().count() > MAX_NAME_CHARS {
        return Err(Error::invalid(
            NAME,
            format!("the name is over the limit of {MAX_NAME_CHARS} characters"),
        )
        .with_hint("give a shorter one with --name"));
    }
    let page = token(&WIKI_TOKEN, Kind::WikiPage)?.map(Parent::WikiPage);
    Ok(Slot {
        parent: token(&FOLDER_TOKEN, Kind::FOLDER)?.map(Parent::Folder).or(page).unwrap_or(Parent::Root),
        name: name.to_owned(),
        replaces: token(&FILE_TOKEN, Kind::FILE)?,
    })
}

fn plan(slot: &Slot, size: u64) -> Vec<PlannedCall> {
    let call = |verb: &str| planned("POST", &format!("/drive/v1/files/upload_{verb}"));
    match size {
        ..=MAX_WHOLE_SIZE => vec![call("all").with_body(slot.body(size))],
        _ => vec![call("prepare").with_body(slot.body(size)), call("part"), call("finish")],
    }
}
