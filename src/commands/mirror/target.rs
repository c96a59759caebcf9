//! The remote side of a mirror command: which flag names it, and what that flag says.

use crate::auth::{Scope, scopes};
use crate::cli::table::mirror::{FOLDER_TOKEN, WIKI_SPACE, WIKI_TOKEN};
use crate::cli::{Args, Flag};
use crate::commands::shared::{self, address::Address};
use crate::error::{Error, ErrorKind, Result};
use crate::input::link::LinkKind;
use crate::lark::wiki::{self, Span};
use crate::lark::{Call, Client, Token};
use crate::mirror::Source;

pub const FLAGS: [Flag; 3] = [FOLDER_TOKEN, WIKI_TOKEN, WIKI_SPACE];

pub enum RemoteAddress {
    Folder(Address),
    /// A page and all below it.
    WikiPage(Address),
    /// What is below a page.
    WikiChildren(Address),
    WikiSpace(Address),
    EverySpace,
}

impl RemoteAddress {
    pub fn from_flags(args: &Args, has_pages: bool) -> Result<RemoteAddress> {
        let hint = "give one of --folder-token, --wiki-token and --wiki-space";
        let address = |flag, kind| Address::required(args, flag, &[kind]);
        match FLAGS.each_ref().map(|flag| args.text(flag).map(|_| flag)) {
            [Some(flag), None, None] => address(flag, LinkKind::FOLDER).map(RemoteAddress::Folder),
            [None, Some(flag), None] if has_pages => {
                address(flag, LinkKind::WikiPage).map(RemoteAddress::WikiChildren)
            }
            [None, Some(flag), None] => address(flag, LinkKind::WikiPage).map(RemoteAddress::WikiPage),
            [None, None, Some(flag)] if args.trimmed(flag) == Some("all") => Ok(RemoteAddress::EverySpace),
            [None, None, Some(flag)] => address(flag, LinkKind::WikiSpace).map(RemoteAddress::WikiSpace),
            [None, None, None] => {
                Err(Error::new(ErrorKind::InvalidArgument, r#"required flag(s) "folder-token" not set"#)
                    .with_hint(hint))
            }
            _ => Err(Error::invalid(WIKI_TOKEN, "the sources are mutually exclusive").with_hint(hint)),
        }
    }

    /// Costs a listing for each name of a path after the token.
    pub fn resolve(&self, client: &Client) -> Result<Source> {
        self.source(&|address| address.token(client))
    }

    /// With a placeholder for a token that only a call can tell.
    pub fn foreseen(&self) -> Result<Source> {
        self.source(&|address| Ok(address.stand_in()))
    }

    fn source(&self, token: &dyn Fn(&Address) -> Result<Token>) -> Result<Source> {
        Ok(match self {
            RemoteAddress::Folder(address) => Source::Folder(token(address)?),
            RemoteAddress::WikiPage(address) => Source::WikiPage(token(address)?),
            RemoteAddress::WikiChildren(address) => Source::WikiChildren(token(address)?),
            RemoteAddress::WikiSpace(address) => {
                Source::WikiLevel { space: token(address)?.to_string(), parent: None }
            }
            RemoteAddress::EverySpace => Source::WikiSpaces,
        })
    }

    /// For a dry run: the requests that a run opens with, and the field that names the target.
    pub fn first_calls(&self) -> (Vec<Call<'static>>, &'static str, String) {
        let (address, field, call): (_, _, fn(&Token) -> Call<'static>) = match self {
            RemoteAddress::Folder(address) => {
                (address, "folder_token", |token| Client::list_call(token, None))
            }
            RemoteAddress::WikiPage(address) | RemoteAddress::WikiChildren(address) => {
                (address, "wiki_token", |token| wiki::node_call(token, None))
            }
            RemoteAddress::WikiSpace(address) => {
                (address, "wiki_space", |id| wiki::children_call(id.as_str(), None, Span::ALL))
            }
            RemoteAddress::EverySpace => {
                return (vec![wiki::spaces_call(Span::ALL)], "wiki_space", "all".to_owned());
            }
        };
        let token = address.stand_in();
        (address.look_ups().into_iter().chain([call(&token)]).collect(), field, token.to_string())
    }
}

pub fn url_of(client: &Client, source: &Source) -> Option<String> {
    let kind = if source.is_wiki() { LinkKind::WikiPage } else { LinkKind::FOLDER };
    shared::url_of(client, kind, source.token()?)
}

/// What it takes to list the target. Scripts see a missing scope before any error in a flag's value.
pub fn listing_scopes(args: &Args) -> Vec<Scope> {
    match (args.text(&WIKI_TOKEN), args.trimmed(&WIKI_SPACE)) {
        (Some(_), _) => vec![scopes::WIKI_NODE, scopes::WIKI_CHILDREN],
        (None, Some("all")) => vec![scopes::WIKI_SPACES, scopes::WIKI_CHILDREN],
        (None, Some(_)) => vec![scopes::WIKI_CHILDREN],
        (None, None) => vec![scopes::LIST],
    }
}
