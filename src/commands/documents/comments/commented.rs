//! What the comment commands share: the document that they are about, and the text to post.

use serde_json::{Value, json};

use crate::cli::Args;
use crate::cli::table::documents::comments::{COMMENT_ID, ELEMENTS, THREADS_DOC};
use crate::cli::table::target;
use crate::commands::Context;
use crate::commands::documents::content::{refuse_file_name, refuse_spelled_line_break};
use crate::commands::documents::flags::refuse;
use crate::commands::shared::address::Address;
use crate::commands::shared::keeping::text_to_send;
use crate::commands::shared::object::Object;
use crate::commands::shared::plan;
use crate::document::comment::anchor::Commentable;
use crate::document::comment::content::{self, BadContent, Element};
use crate::error::{Error, ErrorKind, Result};
use crate::input::link::{self, LinkKind};
use crate::input::text;
use crate::lark::documents::threads::Threads;
use crate::lark::{Call, Client, NodeType, Token};
use crate::output::Report;

pub const COMMENTABLE: &[LinkKind] = &[
    LinkKind::DOCX,
    LinkKind::Item(NodeType::Doc),
    LinkKind::Item(NodeType::Sheet),
    LinkKind::Item(NodeType::Slides),
    LinkKind::Item(NodeType::Bitable),
    LinkKind::FILE,
    LinkKind::WikiPage,
];

/// A document or file that takes comments.
pub struct Commented {
    pub token: Token,
    pub target: Commentable,
    /// The page that led to it.
    pub wiki_token: Option<Token>,
}

impl Commented {
    pub fn at(address: &Address, client: &Client) -> Result<Commented> {
        let Object { token, node_type, page, .. } = Object::at(address, client)?;
        let kind = node_type.as_str();
        let target = Commentable::named(kind).ok_or_else(|| {
            Error::invalid(&address.flag, format!("the wiki page is of type {kind}, which takes no comments"))
                .with_hint("comments go on doc, docx, sheet, slides, bitable and file pages")
        })?;
        Ok(Commented { token, target, wiki_token: page.map(|page| page.wiki_token) })
    }

    pub fn threads(&self) -> Threads<'_> {
        Threads { file: &self.token, file_type: self.target.name() }
    }

    /// The fields that name it, with the command's `own`. Those that are null are left out.
    pub fn data(&self, own: Value) -> Value {
        let mut data = own;
        data["file_token"] = json!(self.token);
        data["file_type"] = self.target.name().into();
        data["wiki_token"] = json!(self.wiki_token);
        if let Some(fields) = data.as_object_mut() {
            fields.retain(|_, value| !value.is_null());
        }
        data
    }
}

/// What holds the threads. A bare token in `--doc` is a docx, as for the `docs` commands, unless `--type` is given.
pub fn address(args: &Args) -> Result<Address> {
    match args.one_of(&[THREADS_DOC, target::URL, target::TOKEN])? {
        None => Err(Error::invalid(
            THREADS_DOC,
            format!("{THREADS_DOC} is required, or else --url, or --token with --type"),
        )
        .with_hint(format!("try: {}", args.command.example))),
        Some(flag) if flag.is(&THREADS_DOC) && args.trimmed(&target::TYPE).is_none() => {
            let address = Address::required(args, flag, COMMENTABLE)?;
            let is_bare = address.kind().is_none() && address.link.below.is_empty();
            if is_bare { Address::required(args, flag, &[LinkKind::DOCX]) } else { Ok(address) }
        }
        Some(flag) => Address::typed(args, flag, &target::TYPE, COMMENTABLE),
    }
}

/// For a dry run: the look-ups, the token, and the type if it is known without them.
pub fn foreseen(address: &Address) -> (Vec<Call<'static>>, Token, Option<Commentable>) {
    let (look_ups, Object { token, node_type, .. }) = Object::foreseen(address);
    (look_ups, token, Commentable::named(node_type.as_str()))
}

pub fn type_name(target: Option<Commentable>) -> &'static str {
    target.map_or("<obj_type>", Commentable::name)
}

pub fn dry_run(
    client: &Client,
    address: &Address,
    description: &str,
    calls: &dyn Fn(Threads) -> Vec<Call<'static>>,
) -> Result<Report> {
    let (look_ups, token, target) = foreseen(address);
    let threads = Threads { file: &token, file_type: type_name(target) };
    plan(client, description, look_ups.into_iter().chain(calls(threads)))
}

pub fn comment_id(args: &Args) -> Result<&str> {
    link::token(COMMENT_ID, args.required(&COMMENT_ID)?)
        .map_err(|error| error.with_hint("`larkferry drive +list-comments` gives the ids of comments"))
}

pub fn elements(context: &Context) -> Result<Vec<Element>> {
    if !content::looks_like_json(context.args.text(&ELEMENTS).unwrap_or_default()) {
        refuse_file_name(context, &ELEMENTS)?;
        refuse_spelled_line_break(context.args, &ELEMENTS)?;
    }
    let content = text::argument(context.env, ELEMENTS, text_to_send(context, &ELEMENTS)?)?;
    content::parse(&content).map_err(|fault| {
        let is_too_long = matches!(fault, BadContent::TooLong { .. });
        let mut error = refuse(fault);
        if is_too_long {
            error.kind = ErrorKind::TextTooLong;
        }
        error
    })
}
