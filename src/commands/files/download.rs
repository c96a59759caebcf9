//! `drive +download`.

use serde::Serialize;

use crate::cli::Args;
use crate::cli::table::files::{FILE_TOKEN, OUTPUT, OVERWRITE, URL, WIKI_TOKEN};
use crate::commands::Context;
use crate::commands::shared::address::Address;
use crate::commands::shared::object::{Object, Page};
use crate::commands::shared::saving::{Output, OutputFile, Saved};
use crate::commands::shared::{plan, transfer};
use crate::error::{Error, Result};
use crate::input::link::LinkKind;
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
        let message =
            format!("only a file can be downloaded, and this is a {}", LinkKind::Item(file.node_type));
        return Err(Error::invalid(&address.flag, message)
            .with_hint("`larkferry drive +export` saves an online document"));
    }
    let output = match output {
        Some(output) => output,
        None => {
            let name = local_name(&file.title(client, observer)?, &file.token);
            Output::File(OutputFile::named(env.cwd(), &OUTPUT, &name, may_replace)?)
        }
    };
    let saved = output.fill(context, |sink| {
        transfer(context, client, "Downloading", |transfers| transfers.download_to(&file.token, None, sink))
    })?;
    let Some(saved) = saved else { return Ok(Report::silent()) };
    let saved = Saved { content_type: None, ..saved };
    saved.report(&Data { saved: &saved, page: file.page })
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
