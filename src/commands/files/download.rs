//! `drive +download`.

use serde::Serialize;

use crate::cli::Args;
use crate::cli::table::files::{FILE_TOKEN, OUTPUT, OVERWRITE, URL, WIKI_TOKEN};
use crate::commands::Context;
use crate::commands::shared::address::Address;
use crate::commands::shared::object::{Object, Page};
use crate::commands::shared::saving::{Output, OutputFile, Saved};
use crate::commands::shared::{plan, transfer};
use crate::error::{Error, ErrorKind, Result};
use crate::input::link::LinkKind;
use crate::lark::Token;
use crate::lark::{Client, NodeType, download};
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
    let address = address(args)?;
    let may_replace = args.switch(&OVERWRITE);
    let output = Output::of(args, env, &OUTPUT, may_replace)?;
    if context.is_dry_run() {
        let (look_ups, file) = Object::foreseen(&address);
        return plan(
            client,
            "Download the file.",
            look_ups.into_iter().chain([download::call(&file.token, None)]),
        );
    }
    let file = Object::at(&address, client)?;
    if file.node_type != NodeType::File {
        return Err(not_a_file(&address, file.node_type));
    }
    let output = match output {
        Some(output) => output,
        None => {
            let name = local_name(&file.title(client, observer)?, &file.token);
            Output::File(OutputFile::named(env.cwd(), &OUTPUT, &name, may_replace)?)
        }
    };
    let saved = output
        .fill(context, |sink| {
            transfer(context, client, "Downloading", |transfers| {
                transfers.download_to(&file.token, None, sink)
            })
        })
        .map_err(|error| {
            if file.page.is_none() { wrong_kind(client, &address, &file.token, error) } else { error }
        })?;
    let Some(saved) = saved else { return Ok(Report::silent()) };
    let saved = Saved { content_type: None, ..saved };
    saved.report(&Data { saved: &saved, page: file.page })
}

fn not_a_file(address: &Address, node_type: NodeType) -> Error {
    let message = format!("only a file can be downloaded, and this is a {}", LinkKind::Item(node_type));
    Error::invalid(&address.flag, message).with_hint("`larkferry drive +export` saves an online document")
}

/// A bare token does not say what it names, and the service refuses one of another kind as if the file were gone.
fn wrong_kind(client: &Client, address: &Address, token: &Token, error: Error) -> Error {
    let is_absent =
        |node_type| client.metadata_of(token, node_type).is_err_and(|it| it.kind == ErrorKind::NotFound);
    if !matches!(error.kind, ErrorKind::NotFound | ErrorKind::InvalidParameters) || !is_absent(NodeType::File)
    {
        return error;
    }
    if client.wiki_node(token).is_ok_and(|page| page.token == *token) {
        return Error::invalid(&address.flag, format!("{token} is the token of a wiki page"))
            .with_hint("give it with --wiki-token");
    }
    let documents = [NodeType::Docx, NodeType::Sheet, NodeType::Bitable, NodeType::Slides, NodeType::Doc];
    let found = documents.into_iter().find(|&node_type| client.metadata_of(token, node_type).is_ok());
    found.map_or(error, |node_type| not_a_file(address, node_type))
}

fn address(args: &Args) -> Result<Address> {
    let Some(flag) = args.one_of(&[FILE_TOKEN, URL, WIKI_TOKEN])? else {
        return Err(Error::invalid(FILE_TOKEN, "one of --file-token, --url and --wiki-token is required"));
    };
    let accepted: &[LinkKind] = match flag {
        _ if flag.is(&FILE_TOKEN) => &[LinkKind::FILE],
        _ if flag.is(&WIKI_TOKEN) => &[LinkKind::WikiPage],
        _ => &[LinkKind::FILE, LinkKind::WikiPage],
    };
    Address::required(args, flag, accepted)?.of_known_kind()
}
