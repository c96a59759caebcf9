//! `drive +upload`.

use std::path::Path;

use serde::Serialize;

use super::taken_name::{self, Verdict};
use crate::cli::Args;
use crate::cli::table::files::{FILE, FILE_TOKEN, FOLDER_TOKEN, NAME, UPLOAD_IF_EXISTS, WIKI_TOKEN};
use crate::commands::Context;
use crate::commands::shared::address::Address;
use crate::commands::shared::creation::{Grant, grant_to_user, predates_now};
use crate::commands::shared::descent::Found;
use crate::commands::shared::keeping::file_to_send;
use crate::commands::shared::{plan, transfer, url_of};
use crate::error::{Error, Result};
use crate::fingerprint::Stat;
use crate::input::link::LinkKind;
use crate::input::spool;
use crate::lark::upload::{Parent, Slot, Stored};
use crate::lark::{Client, Token};
use crate::output::{Colour, Report};
use crate::transfer::{Destination, Source, Transfers, Uploaded};

const MAX_NAME_CHARS: usize = 250;

/// A `Slot` as it was typed.
struct TypedSlot {
    /// `None` keeps the name by which a path names the file to overwrite.
    name: Option<String>,
    folder: Option<Address>,
    wiki_page: Option<Address>,
    replaces: Option<Address>,
}

#[derive(Serialize)]
struct Data {
    file_token: Token,
    file_name: String,
    /// Not known for a file that was skipped.
    #[serde(skip_serializing_if = "Option::is_none")]
    size: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    version: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    url: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    permission_grant: Option<Grant>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    unchanged: bool,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    skipped: bool,
}

pub(super) fn run(context: &Context, client: &Client) -> Result<Report> {
    let typed = context.args.text(&FILE).unwrap_or_default();
    let local = (typed != "-").then(|| file_to_send(context, &FILE, typed)).transpose()?;
    let typed = TypedSlot::of(context.args, typed)?;
    let size = local.as_ref().map_or(0, |(_, metadata)| metadata.len());
    let source = local.map(|(path, metadata)| Source::open(&path, Stat::of(&metadata))).transpose()?;
    if context.is_dry_run() {
        let look_ups = [&typed.folder, &typed.wiki_page, &typed.replaces]
            .into_iter()
            .flatten()
            .flat_map(Address::look_ups);
        let slot = typed.slot(&|address| Ok(address.foreseen()))?;
        return plan(client, "Upload the file.", look_ups.chain(slot.calls(size)));
    }
    // A wrong path is found before stdin is spent.
    let slot = typed.slot(&|address| address.resolve(client))?;
    let source = source.map_or_else(|| Source::unnamed(spool::stdin(context.env, &FILE)?, "stdin"), Ok)?;
    transfer(context, client, "Uploading", |transfers| upload(context, transfers, &source, slot))
}

fn upload(context: &Context, transfers: Transfers, source: &Source, mut slot: Slot) -> Result<Report> {
    let client = transfers.client;
    let mut turn = None;
    match taken_name::decide(transfers, source, &slot, context.args.choice(&UPLOAD_IF_EXISTS)?)? {
        Verdict::Create(taken) => turn = taken,
        Verdict::Replace(token) => slot.replaces = Some(token),
        Verdict::Unchanged(token) => {
            let data =
                Data { unchanged: true, size: Some(source.size()), ..Data::of(client, token, slot.name) };
            return data.report("unchanged");
        }
        Verdict::Skipped(token) => {
            return Data { skipped: true, ..Data::of(client, token, slot.name) }.report("skipped");
        }
    }
    let destination = Destination { slot, existed: &predates_now(client), last_check: &|| Ok(()) };
    transfers.state.sweep();
    let Uploaded { stored: Stored { token, version, url, .. }, size, flaw, .. } =
        transfers.upload(source, &destination)?;
    let Slot { name, replaces, .. } = destination.slot;
    if let Some(turn) = turn {
        turn.end_with(client, transfers.state, &token);
    }
    let is_new = replaces.as_ref() != Some(&token);
    let permission_grant =
        is_new.then(|| grant_to_user(client, context.observer, &token, LinkKind::FILE)).flatten();
    let data = Data::of(client, token, name);
    let data = Data { size: Some(size), version, url: url.or(data.url), permission_grant, ..data };
    Ok(data.report("uploaded")?.with_failure(flaw))
}

impl Data {
    fn of(client: &Client, file_token: Token, file_name: String) -> Data {
        let url = url_of(client, LinkKind::FILE, &file_token);
        let (size, version, permission_grant) = (None, None, None);
        Data { file_token, file_name, size, version, url, permission_grant, unchanged: false, skipped: false }
    }

    fn report(&self, mark: &'static str) -> Result<Report> {
        let size = self.size.map(|size| format!(" ({size} bytes)")).unwrap_or_default();
        let line = format!("{}{size} {}", self.file_name, self.url.as_deref().unwrap_or_default());
        Ok(Report::new(self)?.with_pretty(move |text| text.marked(Colour::Green, mark, &line)))
    }
}

impl TypedSlot {
    fn of(args: &Args, typed_file: &str) -> Result<TypedSlot> {
        args.one_of(&[FOLDER_TOKEN, WIKI_TOKEN])?;
        let replaces = Address::of(args, &FILE_TOKEN, &[LinkKind::FILE])?;
        let keeps_name = replaces.as_ref().is_some_and(|file| !file.link.below.is_empty());
        let own_name = Path::new(typed_file).file_name().and_then(|name| name.to_str());
        let own_name = if typed_file == "-" || keeps_name { None } else { own_name };
        let name = args.text(&NAME).filter(|name| !name.trim().is_empty()).or(own_name);
        if name.is_none() && !keeps_name {
            return Err(Error::invalid(NAME, "--name is required with --file -")
                .with_hint("stdin has no name of its own"));
        } else if name.is_some_and(|name| name.chars().count() > MAX_NAME_CHARS) {
            return Err(Error::invalid(
                NAME,
                format!("the name is over the limit of {MAX_NAME_CHARS} characters"),
            )
            .with_hint("give a shorter one with --name"));
        }
        Ok(TypedSlot {
            name: name.map(str::to_owned),
            wiki_page: Address::of(args, &WIKI_TOKEN, &[LinkKind::WikiPage])?,
            folder: Address::of(args, &FOLDER_TOKEN, &[LinkKind::FOLDER])?,
            replaces,
        })
    }

    fn slot(&self, resolve: &dyn Fn(&Address) -> Result<Found>) -> Result<Slot> {
        let find = |address: &Option<Address>| address.as_ref().map(resolve).transpose();
        let folder = find(&self.folder)?.map(|folder| Parent::Folder(folder.token));
        let page = find(&self.wiki_page)?.map(|page| Parent::WikiPage(page.token));
        let (replaces, old_name, old_folder) =
            find(&self.replaces)?.map(|old| (Some(old.token), old.name, old.parent)).unwrap_or_default();
        Ok(Slot {
            parent: folder.or(page).or(old_folder.map(Parent::Folder)).unwrap_or(Parent::Root),
            name: self.name.clone().or(old_name).unwrap_or_default(),
            replaces,
        })
    }
}
