//! `docs +create`.

use serde_json::json;

use super::content;
use super::images::Images;
use crate::cli::table::documents::text::{CONTENT, PARENT_POSITION, PARENT_TOKEN, TITLE};
use crate::commands::Context;
use crate::commands::shared::address::Address;
use crate::commands::shared::creation::grant_to_user;
use crate::commands::shared::{plan, url_of};
use crate::document::MAX_TITLE_CHARACTERS;
use crate::document::routes::warnings;
use crate::error::{Error, Result};
use crate::input::link::LinkKind;
use crate::lark::Client;
use crate::lark::documents::create::NewDocument;
use crate::lark::documents::v2::Format;
use crate::output::{Colour, Report};

pub(super) fn run(context: &Context, client: &Client) -> Result<Report> {
    let Context { args, observer, .. } = *context;
    args.one_of(&[PARENT_TOKEN, PARENT_POSITION])?;
    let parent = Address::of(args, &PARENT_TOKEN, &[LinkKind::FOLDER, LinkKind::WikiPage])?;
    let (mut content, format) = titled_content(context)?;
    let images = Images::take_from(context, &CONTENT, &mut content, format)?;
    images.require_scopes(client)?;
    let parent_position = args.trimmed(&PARENT_POSITION);
    let mut new = NewDocument { format, content: &content, parent_token: None, parent_position };
    if context.is_dry_run() {
        new.parent_token = parent.as_ref().map(Address::stand_in);
        let calls = parent.iter().flat_map(Address::look_ups).chain([new.call()]);
        return plan(client, &format!("Create the document.{}", images.description()), calls);
    }
    new.parent_token = parent.map(|parent| parent.token(client)).transpose()?;
    if let (Format::Markdown, Some(warning)) = (format, warnings::bold_italic(&content)) {
        observer.warn(&warning.to_string());
    }

    let (token, mut created) = client.create_v2(&new)?;
    created.warnings().into_iter().for_each(|warning| observer.warn(warning));
    let Some(token) = token else { return Ok(Report::new(&created.data)?.with_failure(created.failure)) };
    let given_url = created.data["document"]["url"].as_str().filter(|url| !url.is_empty());
    let url =
        given_url.map(str::to_owned).or_else(|| url_of(client, LinkKind::DOCX, &token)).unwrap_or_default();
    created.data["document"]["url"] = json!(url);
    if let Some(grant) = grant_to_user(client, observer, &token, LinkKind::DOCX) {
        created.data["permission_grant"] = json!(grant);
    }
    images.deliver(context, client, &token, &mut created);
    let report = Report::new(&created.data)?.with_failure(created.failure);
    Ok(report.with_pretty(move |text| text.marked(Colour::Green, "created", &url)))
}

fn titled_content(context: &Context) -> Result<(String, Format)> {
    let args = context.args;

    let body = content::read(context, &CONTENT)?;
    let format = content::format_of(args, &body)?;
    let title = args.text(&TITLE).map(|_| args.required(&TITLE)).transpose()?;
    let refusal = match (title, args.text(&CONTENT)) {
        (None, None) => Error::invalid(CONTENT, format!("{CONTENT} or {TITLE} is required")),
        // An empty pipe usually means that the command before it failed.
        (_, Some(_)) if body.trim().is_empty() => Error::invalid(CONTENT, format!("{CONTENT} holds no text")),
        (Some(title), _) if title.chars().count() > MAX_TITLE_CHARACTERS => {
            let message = format!("{TITLE} is over the limit of {MAX_TITLE_CHARACTERS} characters");
            return Err(Error::invalid(TITLE, message).with_hint("shorten the title"));
        }
        (Some(title), _) => {
            return Ok((format!("<title>{}</title>\n{body}", content::escape_xml(title)), format));
        }
        (None, _) => return Ok((body, format)),
    };
    Err(refusal.with_hint(format!("{TITLE} alone makes an empty document; or try: {}", args.command.example)))
}
