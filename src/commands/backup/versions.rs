//! `drive +version-history` and `drive +version-get`.

use std::path::Path;

use serde::Serialize;

use crate::cli::table::backup::{CURSOR, LIMIT, VERSION};
use crate::cli::table::files::{FILE_TOKEN, OUTPUT, OVERWRITE};
use crate::commands::Context;
use crate::commands::shared::address::Address;
use crate::commands::shared::saving::{self, Output, OutputFile};
use crate::commands::shared::{plan, transfer};
use crate::error::{Error, ErrorKind, Result};
use crate::input::link::LinkKind;
use crate::lark::versions::{Change, MAX_PAGE_SIZE, Version, history_call};
use crate::lark::{Client, Token, download};
use crate::output::Report;
use crate::rel_path::local_name;
use crate::transfer::Sink;

#[derive(Serialize)]
struct History {
    versions: Vec<Row>,
    has_more: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    next_cursor: Option<String>,
}

#[derive(Serialize)]
struct Row {
    version: String,
    name: String,
    edited_at: String,
    edited_by: String,
    size_bytes: u64,
    action_type: Change,
    is_deleted: bool,
    tag: u64,
}

#[derive(Serialize)]
struct Download<'a> {
    file_token: &'a Token,
    version: &'a str,
    file_name: &'a str,
    saved_path: &'a str,
    size_bytes: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    kept_as: Option<&'a str>,
}

pub(super) fn history(context: &Context, client: &Client) -> Result<Report> {
    let args = context.args;
    let address = Address::required(args, &FILE_TOKEN, &[LinkKind::FILE])?;
    let limit = args.number(&LIMIT, 1..=MAX_PAGE_SIZE)?.unwrap_or(20);
    let cursor = args.trimmed(&CURSOR).map(|typed| {
        typed.parse().map_err(|_| {
            Error::invalid(CURSOR, format!("invalid value {typed:?} for {CURSOR}"))
                .with_hint("give the next_cursor that the last run printed")
        })
    });
    let cursor = cursor.transpose()?;
    if context.is_dry_run() {
        let call = history_call(&address.stand_in(), limit, cursor);
        return plan(client, "List the file's versions.", address.look_ups().into_iter().chain([call]));
    }
    let history = client
        .history(&address.token(client)?, limit, cursor)
        .map_err(advise("check the token; only a file has versions, and an online document has none"))?;
    let data = History {
        has_more: history.has_more,
        next_cursor: history.next_cursor().map(|cursor| cursor.to_string()),
        versions: history.items.into_iter().filter_map(row).collect(),
    };
    if !context.prints_json()
        && let Some(cursor) = data.next_cursor.as_ref()
    {
        context.observer.warn(&format!("there are more versions; --cursor {cursor} lists them"));
    }
    Ok(Report::new(&data)?.with_rows())
}

fn row(version: Version) -> Option<Row> {
    Some(Row {
        version: version.id?,
        name: version.name.unwrap_or_default(),
        edited_at: version.edit_time.map(|time| time.to_string()).unwrap_or_default(),
        edited_by: version.editor.unwrap_or_default(),
        size_bytes: version.size.unwrap_or(0),
        action_type: version.change,
        is_deleted: version.is_deleted,
        tag: version.tag.unwrap_or(0),
    })
}

pub(super) fn get(context: &Context, client: &Client) -> Result<Report> {
    let Context { args, env, .. } = *context;
    let address = Address::required(args, &FILE_TOKEN, &[LinkKind::FILE])?;
    let version = args.required(&VERSION)?;
    let may_replace = args.switch(&OVERWRITE);
    let dir = match args.text(&OUTPUT).unwrap_or(".") {
        "" | "-" => None,
        typed => Some(typed).filter(|typed| {
            typed.ends_with('/') || env.absolute(typed.as_ref()).is_some_and(|it| it.is_dir())
        }),
    };
    let output = if dir.is_some() { None } else { Output::of(args, env, &OUTPUT, may_replace)? };
    let dir = saving::directory(env, &OUTPUT, dir.unwrap_or("."))?;
    if context.is_dry_run() {
        let call = download::call(&address.stand_in(), Some(version));
        return plan(client, "Download that version.", address.look_ups().into_iter().chain([call]));
    }
    let file = address.token(client)?;
    let fetch = |sink: Sink| {
        let received = transfer(context, client, "Downloading", |transfers| {
            transfers.download_to(&file, Some(version), sink)
        });
        received.map_err(advise(
            "check the token, and give the version that `drive +version-history` lists, not its tag",
        ))
    };
    let saved = match output {
        Some(output) => output.fill(context, fetch)?,
        // Only the reply tells what the file was called in that version.
        None => {
            let mut part = saving::part_in(&dir, Path::new(""))?;
            let received = fetch(Sink::Part(&mut part))?;
            let name = received.file_name.as_deref().filter(|name| !name.is_empty()).unwrap_or(file.as_str());
            let target = OutputFile::named(&dir, &OUTPUT, &local_name(name, &file), may_replace)?;
            Some(target.install(context, part, received.fetched)?)
        }
    };
    let Some(saved) = saved else { return Ok(Report::silent()) };
    let (saved_path, size_bytes) = (&saved.saved_path, saved.size_bytes);
    let file_name = saved_path.rsplit('/').next().unwrap_or_default();
    Ok(saved
        .report(&Download {
            file_token: &file,
            version,
            file_name,
            saved_path,
            size_bytes,
            kept_as: saved.kept_as.as_deref(),
        })?
        .with_rows())
}

/// The service's refusals of a wrong token or version do not say what to do.
fn advise(hint: &str) -> impl Fn(Error) -> Error {
    move |error| match error.kind {
        ErrorKind::NotFound | ErrorKind::InvalidParameters => error.with_hint(hint),
        _ => error,
    }
}
