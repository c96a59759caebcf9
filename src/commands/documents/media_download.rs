//! `docs +media-download`.

use std::path::Path;

use crate::auth::scopes;
use crate::cli::table::documents::media::{DOWNLOAD_TYPE, OUTPUT, OVERWRITE, TOKEN};
use crate::commands::Context;
use crate::commands::shared::saving::{Output, OutputFile, Saved};
use crate::commands::shared::{plan, transfer};
use crate::error::Result;
use crate::input::link;
use crate::lark::{Client, Token, media};
use crate::output::Report;
use crate::transfer::{Received, Sink};

/// How `docs +fetch --api-version blocks` writes a token as an image's address.
const MEDIA_SCHEME: &str = "lark-media:";
const EXTENSIONS: [(&str, &str); 12] = [
    ("image/png", "png"),
    ("image/jpeg", "jpg"),
    ("image/gif", "gif"),
    ("image/webp", "webp"),
    ("image/bmp", "bmp"),
    ("image/tiff", "tiff"),
    ("image/svg+xml", "svg"),
    ("application/pdf", "pdf"),
    ("application/zip", "zip"),
    ("video/mp4", "mp4"),
    ("text/csv", "csv"),
    ("text/plain", "txt"),
];

pub(super) fn run(context: &Context, client: &Client) -> Result<Report> {
    let Context { args, env, .. } = *context;
    let token = args.required(&TOKEN)?;
    let token = Token::new(link::token(TOKEN, token.strip_prefix(MEDIA_SCHEME).unwrap_or(token))?);
    let is_whiteboard = args.trimmed(&DOWNLOAD_TYPE) == Some("whiteboard");
    client.account().require(&[if is_whiteboard { scopes::WHITEBOARD } else { scopes::MEDIA_DOWNLOAD }])?;
    let call = if is_whiteboard { media::whiteboard_call(&token) } else { media::download_call(&token) };
    let (typed, may_replace) = (args.required(&OUTPUT)?, args.switch(&OVERWRITE));
    // Without an extension the name is not yet the file's, so what stands there now is no obstacle.
    let lacks_extension = Path::new(typed).extension().is_none();
    let output = Output::of(args, env, &OUTPUT, may_replace || lacks_extension)?.unwrap_or(Output::Stdout);
    if context.is_dry_run() {
        return plan(client, "Download the media.", [call]);
    }

    let download =
        |sink: Sink| transfer(context, client, "Downloading", |transfers| transfers.download_by(&call, sink));
    let saved = match &output {
        Output::File(provisional) if lacks_extension => {
            let mut part = provisional.part()?;
            let received = download(Sink::Part(&mut part))?;
            let name =
                extension(&received).map_or(typed.to_owned(), |extension| format!("{typed}.{extension}"));
            let saved = OutputFile::typed(env, &OUTPUT, &name, may_replace)?.install(
                context,
                part,
                received.fetched,
            )?;
            Some(Saved { content_type: received.content_type, ..saved })
        }
        _ => output.fill(context, download)?,
    };
    saved.map_or(Ok(Report::silent()), |saved| saved.report(&saved))
}

/// By the type of the content, or else by the name that the service gave it.
fn extension(received: &Received) -> Option<&str> {
    let stated =
        received.content_type.as_deref().and_then(|header| header.split(';').next()).unwrap_or_default();
    let known = EXTENSIONS.iter().find(|(content_type, _)| content_type.eq_ignore_ascii_case(stated.trim()));
    let named = received.file_name.as_deref().and_then(|name| Some(name.rsplit_once('.')?.1));
    let is_plain = |named: &&str| {
        (1..=10).contains(&named.len()) && named.bytes().all(|byte| byte.is_ascii_alphanumeric())
    };
    known.map(|&(_, extension)| extension).or(named.filter(is_plain))
}
