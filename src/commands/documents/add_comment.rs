//! `drive +add-comment`.

use serde_json::json;

use super::comment_report::{FileName, Summary};
use super::link::{self, Link};
use super::{planned_rest, planned_tool, refuse};
use crate::auth::scopes;
use crate::cli::Args;
use crate::cli::table::documents::{ANCHOR_BLOCK, ANCHOR_TEXT, COMMENT_DOC, ELEMENTS, FULL_COMMENT, TYPE};
use crate::commands::Context;
use crate::docs::anchor::{self, Anchor, Location, Place, Target};
use crate::docs::comment::{self, BadContent, Element};
use crate::error::{Error, Kind, Result};
use crate::input::text;
use crate::lark::documents::comments::{self, NewComment};
use crate::lark::documents::v1;
use crate::lark::{Client, NodeType, Token};
use crate::output::{DryRun, PlannedCall, Report};

/// The service takes comments on other files too, but shows them badly.
const FILE_EXTENSIONS: [&str; 14] = [
    ".md", ".txt", ".json", ".csv", ".go", ".js", ".py", ".pptx", ".png", ".jpg", ".jpeg", ".zip", ".mp3",
    ".mp4",
];
const USE_BLOCK_ID: &str =
    "nothing was posted; use --block-id with an id from `larkferry docs +fetch --detail with-ids`";

pub(super) fn run(context: &Context, client: &Client) -> Result<Report> {
    let args = context.args;
    let (link, known_target) = destination(args)?;
    let elements = elements(context)?;
    let location = location(args)?;
    if context.is_dry_run() {
        return plan(client, &link.token, known_target, location, &elements)?.report(Some(client.account()));
    }

    let (token, target) = match known_target {
        Some(target) => (link.token.clone(), target),
        None => behind_wiki_page(client, &link.token)?,
    };
    let anchor = match anchor::place(target, location).map_err(refuse)? {
        Place::Whole => (target == Target::File).then(file_anchor),
        Place::At(anchor) => Some(anchor),
        Place::Selection(text) => Some(locate(client, &token, text)?),
    };
    let file = (target == Target::File).then(|| commentable_file(client, &token)).transpose()?;
    let comment = NewComment { file_type: target.name(), reply_elements: &elements, anchor: anchor.as_ref() };
    let posted = client.add_comment(&token, &comment)?;
    let wiki_token = known_target.is_none().then_some(&link.token);
    Summary { posted, token: &token, target, wiki_token, location, anchor, file }.report()
}

/// The link, and its type unless a wiki page hides that.
fn destination(args: &Args) -> Result<(Link<'_>, Option<Target>)> {
    let typed = args.required(&COMMENT_DOC)?;
    let link = Link::parse(typed)?.ok_or_else(|| {
        Error::invalid(COMMENT_DOC, format!("{COMMENT_DOC} is not a link that takes comments: {typed:?}")).with_hint(
            "give a /docx/, /doc/, /wiki/, /sheets/, /slides/, /base/ or /file/ link, or a token with --type",
        )
    })?;
    let target = match link.kind {
        link::Kind::Wiki => None,
        link::Kind::Known(target) => Some(target),
        link::Kind::BareToken => Some(args.text(&TYPE).and_then(Target::named).ok_or_else(|| {
            Error::invalid(TYPE, format!("{TYPE} is required when {COMMENT_DOC} is a bare token"))
                .with_hint(format!("add {TYPE} {}, or give the whole link", TYPE.takes.placeholder()))
        })?),
    };
    Ok((link, target))
}

fn elements(context: &Context) -> Result<Vec<Element>> {
    let content = text::argument(context.env, ELEMENTS, context.args.text(&ELEMENTS).unwrap_or_default())?;
    comment::parse(&content).map_err(|fault| {
        let is_too_long = matches!(fault, BadContent::TooLong { .. });
        let mut error = refuse(fault);
        if is_too_long {
            error.kind = Kind::TextTooLong;
        }
        error
    })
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

fn behind_wiki_page(client: &Client, page: &Token) -> Result<(Token, Target)> {
    client.account().require(&[scopes::WIKI_NODE])?;
    let node = client.wiki_node(page)?;
    let kind = node.object_type.as_str();
    let target = Target::named(kind).ok_or_else(|| {
        Error::invalid(COMMENT_DOC, format!("the wiki page is of type {kind}, which takes no comments"))
            .with_hint("comments go on doc, docx, sheet, slides, bitable and file pages")
    })?;
    Ok((node.object, target))
}

/// The service refuses a file comment without a block id, though a file has no blocks.
fn file_anchor() -> Anchor {
    Anchor::Block { block_id: "test".to_owned() }
}

fn commentable_file(client: &Client, file: &Token) -> Result<FileName> {
    client.account().require(&[scopes::METADATA])?;
    let name = client.metadata(&[(file, NodeType::File)])?.pop().map(|meta| meta.title).ok_or_else(|| {
        Error::new(Kind::InvalidResponse, format!("the service gave no metadata for the file {file}"))
            .with_hint("check the link, and that the file is shared with this identity")
    })?;
    let lower_case = name.to_lowercase();
    match FILE_EXTENSIONS.into_iter().find(|extension| lower_case.ends_with(extension)) {
        Some(extension) => Ok(FileName { name, extension }),
        None => Err(Error::invalid(COMMENT_DOC, format!("Lark cannot show comments properly on {name:?}"))
            .with_hint(format!("comments work on these files: {}", FILE_EXTENSIONS.join(" ")))),
    }
}

fn locate(client: &Client, doc: &Token, selection: &str) -> Result<Anchor> {
    client.account().require(&[scopes::DOCX_READ])?;
    let located = client.locate(doc.as_str(), selection).map_err(|error| {
        let hint =
            error.hint.as_ref().map_or(USE_BLOCK_ID.to_owned(), |first| format!("{first}; {USE_BLOCK_ID}"));
        error.with_hint(hint)
    })?;
    match (located.count(), located.anchors().as_slice()) {
        (0, _) => Err(Error::invalid(ANCHOR_TEXT, format!("{ANCHOR_TEXT} matches nothing in the document"))
            .with_hint("copy the text exactly as `larkferry docs +fetch` shows it")),
        (1, [block]) => Ok(Anchor::Block { block_id: (*block).to_owned() }),
        (1, _) => {
            Err(Error::new(Kind::Api, "locate-doc found the text but named no block").with_hint(USE_BLOCK_ID))
        }
        (count, anchors) => {
            let message =
                format!("{ANCHOR_TEXT} matches {count} places, in the blocks {}", anchors.join(", "));
            let mut error = Error::invalid(ANCHOR_TEXT, message)
                .with_hint("narrow the selection, or choose one of those with --block-id");
            error.kind = Kind::AmbiguousMatch;
            Err(error.with_detail(&json!({"match_count": count, "anchor_block_ids": anchors})))
        }
    }
}

/// A dry run makes no call, so what only a look-up could tell stands in angle brackets.
fn plan(
    client: &Client,
    token: &Token,
    target: Option<Target>,
    location: Location,
    elements: &[Element],
) -> Result<DryRun> {
    let mut calls = Vec::new();
    let (segment, file_type, place) = match target {
        Some(target) => (token.segment(), target.name(), anchor::place(target, location).map_err(refuse)?),
        None => {
            let look_up = PlannedCall::new("GET", "/open-apis/wiki/v2/spaces/get_node");
            calls.push(look_up.with_params(json!({"token": token})));
            // The page's type decides how a block id is read; most pages hold a docx.
            ("<obj_token>".to_owned(), "<obj_type>", anchor::place(Target::Docx, location).map_err(refuse)?)
        }
    };
    let anchor = match place {
        Place::Whole if target == Some(Target::File) => {
            let body = json!({"request_docs": [{"doc_token": token, "doc_type": "file"}]});
            calls.push(planned_rest("POST", "/drive/v1/metas/batch_query", &body));
            Some(file_anchor())
        }
        Place::Whole => None,
        Place::At(anchor) => Some(anchor),
        Place::Selection(text) => {
            calls.push(planned_tool(client, &v1::locate_call(&segment, text)));
            Some(Anchor::Block { block_id: "<anchor_block_id>".to_owned() })
        }
    };
    let comment = NewComment { file_type, reply_elements: elements, anchor: anchor.as_ref() };
    calls.push(planned_rest("POST", &comments::path(&segment), &comment));
    Ok(DryRun::new("Post one comment.", calls))
}
