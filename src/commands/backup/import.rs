//! `drive +import`, and `drive +task_result` for an import that outlasted it.

use serde::Serialize;

use crate::auth::shell_word;
use crate::cli::table::backup::{SCENARIO, TARGET_TOKEN, TICKET, TYPE};
use crate::cli::table::files::{FILE, FOLDER_TOKEN, NAME};
use crate::commands::Context;
use crate::commands::shared::address::Address;
use crate::commands::shared::creation::{Grant, grant_to_user, predates_now};
use crate::commands::shared::keeping::file_to_send;
use crate::commands::shared::{plan, task, transfer, url_of};
use crate::error::{Error, ErrorKind, Result};
use crate::fingerprint::Stat;
use crate::input::link::LinkKind;
use crate::input::spool;
use crate::lark::import::{Conversion, Imported, Job, Order, cut_short, poll_call};
use crate::lark::media::upload_calls;
use crate::lark::{Client, NodeType, Token};
use crate::output::{Colour, Report};
use crate::transfer::Source;
use crate::transfer::import::{Import, staged_as, still_running};

#[derive(Default, Serialize)]
struct Data {
    #[serde(skip_serializing_if = "Option::is_none")]
    scenario: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    ticket: Option<String>,
    #[serde(rename = "type", skip_serializing_if = "Option::is_none")]
    node_type: Option<NodeType>,
    ready: bool,
    job_status: i64,
    job_status_label: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    token: Option<Token>,
    #[serde(skip_serializing_if = "Option::is_none")]
    url: Option<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    extra: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    permission_grant: Option<Grant>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    timed_out: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    next_command: Option<String>,
}

pub(super) fn run(context: &Context, client: &Client) -> Result<Report> {
    let args = context.args;
    let typed = args.text(&FILE).unwrap_or_default();
    let local = (typed != "-").then(|| file_to_send(context, &FILE, typed)).transpose()?;
    let chosen = args.text(&NAME).filter(|title| !title.trim().is_empty());
    let (name, chosen) = match local {
        Some(_) => (typed.rsplit('/').next().unwrap_or_default(), chosen),
        None => (chosen.ok_or_else(nameless_stream)?, None),
    };
    let conversion = conversion(name, args.choice(&TYPE)?)?;
    let stem = name.rsplit_once('.').map(|(stem, _)| stem).filter(|stem| !stem.is_empty());
    let title = chosen.or(stem).unwrap_or(name);
    let folder = Address::of(args, &FOLDER_TOKEN, &[LinkKind::FOLDER]).map_err(explain_wiki)?;
    let base = Address::of(args, &TARGET_TOKEN, &[LinkKind::Item(NodeType::Bitable)])?;
    if base.is_some() && conversion.node_type != NodeType::Bitable {
        return Err(Error::invalid(TARGET_TOKEN, "--target-token needs --type bitable"));
    }
    let size = local.as_ref().map_or(0, |(_, metadata)| metadata.len());
    let source = local.map(|(file, metadata)| Source::open(&file, Stat::of(&metadata))).transpose()?;
    if context.is_dry_run() {
        let look_ups = [&folder, &base].into_iter().flatten().flat_map(Address::look_ups);
        let (folder, base) = (folder.as_ref().map(Address::stand_in), base.as_ref().map(Address::stand_in));
        let order = Order { conversion, title, folder: folder.as_ref(), into: base.as_ref() };
        let (name, purpose) = staged_as(conversion);
        let upload = upload_calls(&name, purpose, size);
        let task = [order.call(&Token::new("<file_token>")), poll_call("<ticket>")];
        return plan(client, "Upload the file, and have it converted.", look_ups.chain(upload).chain(task));
    }
    let token_of = |address: Option<Address>| address.map(|address| address.token(client)).transpose();
    let (folder, base) = (token_of(folder)?, token_of(base)?);
    let order = Order { conversion, title, folder: folder.as_ref(), into: base.as_ref() };
    let source = source.map_or_else(|| Source::unnamed(spool::stdin(context.env, &FILE)?, "stdin"), Ok)?;
    let import = transfer(context, client, "Importing", |transfers| {
        transfers.import(&source, &order, &predates_now(client), &|_| {})
    })?;
    let data = Data { node_type: Some(conversion.node_type), ..Data::default() };
    report(context, client, import, data, base.is_none())
}

pub(super) fn task_result(context: &Context, client: &Client) -> Result<Report> {
    context.args.required(&SCENARIO)?;
    let ticket = context.args.required(&TICKET)?.to_owned();
    if context.is_dry_run() {
        return plan(client, "Ask after the import.", [poll_call(&ticket)]);
    }
    let import = match client.poll_import(&ticket)? {
        Job::Pending { status } => Import::Unfinished { cause: still_running(&ticket), ticket, status },
        Job::Done(document) => Import::Done { ticket, document },
        Job::Failed(failure) => return Err(failure),
    };
    report(context, client, import, Data { scenario: Some("import"), ..Data::default() }, true)
}

fn conversion(name: &str, wanted: Option<NodeType>) -> Result<Conversion> {
    let wanted = wanted.ok_or_else(|| Error::invalid(TYPE, "--type is required"))?;
    Conversion::offered_for(name).find(|offered| offered.node_type == wanted).ok_or_else(|| {
        let fitting = Conversion::all().filter(|conversion| conversion.node_type == wanted);
        let extensions: Vec<_> = fitting.map(|conversion| conversion.extension).collect();
        let hint = match Conversion::offered_for(name).next() {
            Some(usual) => format!("pass --type {}", usual.node_type.as_str()),
            None => {
                format!("--type {} takes a file that ends in .{}", wanted.as_str(), extensions.join(", ."))
            }
        };
        Error::invalid(FILE, format!("{name:?} cannot be imported as a {}", wanted.as_str())).with_hint(hint)
    })
}

fn nameless_stream() -> Error {
    Error::invalid(NAME, "--file - needs --name").with_hint(
        "give a file's name, such as notes.md: its extension tells the format, and the rest is the title",
    )
}

fn explain_wiki(error: Error) -> Error {
    match error.message.contains("wiki") {
        true => error.with_hint("the service imports only into a Drive folder; move the document from there"),
        false => error,
    }
}

/// `is_new` tells a document that the import made from a base that it added to.
fn report(
    context: &Context,
    client: &Client,
    import: Import,
    mut data: Data,
    is_new: bool,
) -> Result<Report> {
    let document = match import {
        Import::Done { ticket, document } => {
            data.ticket = Some(ticket);
            document
        }
        Import::Found(token) => {
            context.observer.warn(
                "the import's ticket was lost, so it is not known whether the service left content out; \
                 look at the document",
            );
            Imported { token, node_type: None, url: None, extra: Vec::new() }
        }
        Import::Unfinished { ticket, status, cause } => {
            let words = format!("drive +task_result --scenario import --ticket {}", shell_word(&ticket));
            let next_command = task::command(context, client, &words);
            data.job_status_label =
                ["pending", "new", "processing"].get(status as usize).unwrap_or(&"pending");
            data.timed_out = data.scenario.is_none() && cause.kind == ErrorKind::Unfinished;
            (data.ticket, data.job_status, data.next_command) =
                (Some(ticket), status, Some(next_command.clone()));
            return Ok(Report::new(&data)?
                .with_pretty(move |text| text.marked(Colour::Red, "unfinished", &next_command))
                .with_failure(cause.with_hint("the task goes on without us; next_command asks after it")));
        }
    };
    let Imported { token, node_type, url, extra } = document;
    data.node_type = data.node_type.or(node_type);
    let kind = data.node_type.map(LinkKind::Item);
    data.url = url.or_else(|| url_of(client, kind?, &token));
    if is_new && let Some(kind) = kind {
        data.permission_grant = grant_to_user(client, context.observer, &token, kind);
    }
    let (failure, line) = (cut_short(&extra), data.url.clone().unwrap_or_else(|| token.to_string()));
    let (colour, mark) =
        if failure.is_some() { (Colour::Red, "incomplete") } else { (Colour::Green, "imported") };
    let data = Data { ready: true, job_status_label: "success", token: Some(token), extra, ..data };
    Ok(Report::new(&data)?.with_pretty(move |text| text.marked(colour, mark, &line)).with_failure(failure))
}
