//! `drive +add-comment`.

use super::commented::{self, COMMENTABLE, Commented};
use super::locate;
use super::posted::{FileName, Summary};
use crate::auth::scopes;
use crate::cli::Args;
use crate::cli::table::documents::comments::{ANCHOR_BLOCK, ANCHOR_TEXT, COMMENT_DOC, FULL_COMMENT, TYPE};
use crate::commands::Context;
use crate::commands::documents::flags::{also_advise, refuse};
use crate::commands::shared::address::Address;
use crate::commands::shared::plan;
use crate::document::comment::anchor::{self, Anchor, CommentSite, Commentable, Location};
use crate::document::comment::content::Element;
use crate::error::{Error, ErrorKind, Result};
use crate::lark::documents::comments::NewComment;
use crate::lark::{Call, Client, NodeType, Token, metadata};
use crate::output::Report;

/// The service takes comments on other files too, but shows them badly.
const FILE_EXTENSIONS: [&str; 14] = [
    ".md", ".txt", ".json", ".csv", ".go", ".js", ".py", ".pptx", ".png", ".jpg", ".jpeg", ".zip", ".mp3",
    ".mp4",
];
const FORMS: &str =
    "give a /docx/, /doc/, /wiki/, /sheets/, /slides/, /base/ or /file/ link, or a token with --type";

pub fn run(context: &Context, client: &Client) -> Result<Report> {
    let args = context.args;
    let address = address(args)?;
    let elements = commented::elements(context)?;
    let location = location(args)?;
    if context.is_dry_run() {
        return plan(client, "Post one comment.", calls(context, client, &address, location, &elements)?);
    }

    let on = Commented::at(&address, client)?;
    let place = anchor::place(on.target, location).map_err(refuse)?;
    if place == CommentSite::Whole && address.link.fragment.is_some() && !args.switch(&FULL_COMMENT) {
        context.observer.warn(&format!(
            "the link points at a part of the document, but without {ANCHOR_BLOCK} or {ANCHOR_TEXT} the \
             comment is on the whole of it"
        ));
    }
    let (anchor, route) = match place {
        CommentSite::Whole => ((on.target == Commentable::File).then(file_anchor), None),
        CommentSite::At(anchor) => (Some(anchor), None),
        CommentSite::Selection(text) => {
            let (block_id, route) = locate::block_of(context, client, &on.token, text)?;
            (Some(Anchor::Block { block_id }), Some(route))
        }
    };
    let file = (on.target == Commentable::File).then(|| commentable_file(client, &on.token)).transpose()?;
    let comment =
        NewComment { file_type: on.target.name(), reply_elements: &elements, anchor: anchor.as_ref() };
    let posted = client.add_comment(&on.token, &comment)?;
    Summary { posted, on, location, anchor, route, file }.report()
}

/// A link says what it is, so `--type` counts only with a token.
fn address(args: &Args) -> Result<Address> {
    let address =
        Address::required(args, &COMMENT_DOC, COMMENTABLE).map_err(|error| also_advise(error, FORMS))?;
    match (address.link.kind, args.trimmed(&TYPE)) {
        (Some(_), _) => Ok(address),
        (None, None) if address.link.below.is_empty() => {
            Err(Error::invalid(TYPE, format!("{TYPE} is required when {COMMENT_DOC} is a bare token"))
                .with_hint(format!("add {TYPE} {}, or give the whole link", TYPE.takes.placeholder())))
        }
        (None, _) => Address::typed(args, &COMMENT_DOC, &TYPE, COMMENTABLE),
    }
}

fn location(args: &Args) -> Result<Location<'_>> {
    let typed = (args.switch(&FULL_COMMENT), args.trimmed(&ANCHOR_BLOCK), args.trimmed(&ANCHOR_TEXT));
    // A variable that came out empty must not turn a placed comment into one on the whole document.
    let blank = [ANCHOR_BLOCK, ANCHOR_TEXT].into_iter().find(|flag| args.text(flag).is_some());
    match (typed, blank) {
        ((false, None, None), Some(flag)) => Err(Error::invalid(&flag, format!("{flag} is empty"))
            .with_hint(format!("to comment on the whole document, use {FULL_COMMENT}"))),
        ((_, None, None), _) => Ok(Location::Whole),
        ((false, Some(id), None), _) => Ok(Location::Block(id)),
        ((false, None, Some(text)), _) => Ok(Location::Selection(text)),
        _ => Err(Error::invalid(
            ANCHOR_BLOCK,
            format!("{FULL_COMMENT}, {ANCHOR_BLOCK} and {ANCHOR_TEXT} are mutually exclusive"),
        )
        .with_hint("give at most one of them")),
    }
}

/// The service refuses a file comment without a block id, though a file has no blocks.
fn file_anchor() -> Anchor {
    Anchor::Block { block_id: "test".to_owned() }
}

fn commentable_file(client: &Client, file: &Token) -> Result<FileName> {
    client.account().require(&[scopes::METADATA])?;
    let name = client.metadata(&[(file, NodeType::File)])?.pop().map(|meta| meta.title).ok_or_else(|| {
        Error::new(ErrorKind::InvalidResponse, format!("the service gave no metadata for the file {file}"))
            .with_hint("check the link, and that the file is shared with this identity")
    })?;
    let lower_case = name.to_lowercase();
    match FILE_EXTENSIONS.into_iter().find(|extension| lower_case.ends_with(extension)) {
        Some(extension) => Ok(FileName { name, extension }),
        None => Err(Error::invalid(COMMENT_DOC, format!("Lark cannot show comments properly on {name:?}"))
            .with_hint(format!("comments work on these files: {}", FILE_EXTENSIONS.join(" ")))),
    }
}

/// A dry run makes no call, so what only a look-up could tell stands in angle brackets.
fn calls(
    context: &Context,
    client: &Client,
    address: &Address,
    location: Location,
    elements: &[Element],
) -> Result<Vec<Call<'static>>> {
    let (mut calls, token, target) = commented::foreseen(address);
    // A wiki page's type decides how a block id is read; most pages hold a docx.
    let anchor = match anchor::place(target.unwrap_or(Commentable::Docx), location).map_err(refuse)? {
        CommentSite::Whole if target == Some(Commentable::File) => {
            calls.push(metadata::call(&[(&token, NodeType::File)]));
            Some(file_anchor())
        }
        CommentSite::Whole => None,
        CommentSite::At(anchor) => Some(anchor),
        CommentSite::Selection(text) => {
            calls.extend(locate::calls(context, client, &token, text)?);
            Some(Anchor::Block { block_id: "<anchor_block_id>".to_owned() })
        }
    };
    let file_type = commented::type_name(target);
    let comment = NewComment { file_type, reply_elements: elements, anchor: anchor.as_ref() };
    calls.push(comment.call(&token));
    Ok(calls)
}
