//! What a flag names: by a token, by a link, or by a path below a token. It is vetted first, and looked up later.

use super::descent::{self, Found};
use crate::cli::table::target;
use crate::cli::{Args, Flag};
use crate::error::{Error, Result};
use crate::input::link::{Link, LinkKind};
use crate::lark::{Call, Client, Token, wiki};

#[derive(Clone)]
pub struct Address {
    /// The one that was typed, for errors to name.
    pub flag: String,
    pub link: Link,
    accepted: Vec<LinkKind>,
}

impl Address {
    /// A flag that is typed but blank is refused: it is usually a variable that was not set, and taking it for
    /// absent would act on the top of the Drive.
    pub fn of(args: &Args, flag: &Flag, accepted: &[LinkKind]) -> Result<Option<Address>> {
        args.text(flag).map(|typed| Address::parse(args, flag, typed, accepted)).transpose()
    }

    pub fn required(args: &Args, flag: &Flag, accepted: &[LinkKind]) -> Result<Address> {
        Address::parse(args, flag, args.required(flag)?, accepted)
    }

    /// For one of several values in a flag.
    pub fn parse(args: &Args, flag: &Flag, typed: &str, accepted: &[LinkKind]) -> Result<Address> {
        let link = Link::parse(flag, typed)?;
        if accepted == [LinkKind::WikiSpace] && !link.below.is_empty() {
            return Err(Error::invalid(flag, format!("{flag} takes a space, with no path after it"))
                .with_hint("name a page by its own token or link, which a path may follow"));
        }
        match link.kind {
            Some(kind) if link.below.is_empty() && !accepted.contains(&kind) => {
                Err(wrong_kind(args, flag, kind))
            }
            _ => Ok(Address { flag: flag.to_string(), link, accepted: accepted.to_vec() }),
        }
    }

    /// `flag`, with `type_flag` to say what a bare token names.
    pub fn typed(args: &Args, flag: &Flag, type_flag: &Flag, accepted: &[LinkKind]) -> Result<Address> {
        let link = Link::parse(flag, args.required(flag)?)?;
        let mut address = Address { flag: flag.to_string(), link, accepted: accepted.to_vec() };
        let allowed = || {
            let choices = type_flag.takes.placeholder();
            let is_accepted =
                |name: &&str| LinkKind::named(name).is_some_and(|kind| accepted.contains(&kind));
            choices.split('|').filter(is_accepted).collect::<Vec<_>>().join(", ")
        };
        let Some(name) = args.trimmed(type_flag) else {
            if address.kind().is_none() && address.link.below.is_empty() {
                return Err(Error::invalid(type_flag, format!("{type_flag} is required with a bare token"))
                    .with_hint(format!("give one of {}, or give {flag} the item's link", allowed())));
            }
            return Address::required(args, flag, accepted);
        };
        let stated = LinkKind::named(name).filter(|kind| accepted.contains(kind)).ok_or_else(|| {
            Error::invalid(
                type_flag,
                format!("invalid value {name:?} for {type_flag}, allowed: {}", allowed()),
            )
        })?;
        match address.link.kind {
            // The type is then that of the document that the page shows.
            Some(LinkKind::WikiPage) if accepted.contains(&LinkKind::WikiPage) => {}
            Some(kind @ LinkKind::Item(_)) if kind != stated && address.link.below.is_empty() => {
                let cause = format!("it leads to a {kind}, and {type_flag} says {name}");
                return Err(Error::invalid(flag, format!("{flag} is a link of the wrong kind: {cause}"))
                    .with_hint(format!("if that is the right item, pass {type_flag} {}", kind.name())));
            }
            Some(kind) if kind != stated && address.link.below.is_empty() => {
                return Err(wrong_kind(args, flag, kind));
            }
            _ => address.accepted = vec![stated],
        }
        Ok(address)
    }

    /// `--url`, or `--token` with `--type`.
    pub fn target(args: &Args, accepted: &[LinkKind]) -> Result<Address> {
        match args.one_of(&[target::URL, target::TOKEN])? {
            Some(flag) => Address::typed(args, flag, &target::TYPE, accepted),
            None => Err(Error::invalid(target::URL, "--url, or --token with --type, is required")),
        }
    }

    /// Refuses a bare token, where no flag could say what it names.
    pub fn of_known_kind(self) -> Result<Address> {
        if self.kind().is_some() || !self.link.below.is_empty() {
            return Ok(self);
        }
        let Address { flag, link, .. } = self;
        Err(Error::invalid(&flag, format!("{flag} is not a link: {:?}", link.token.as_str()))
            .with_hint("copy the link from the browser's address bar"))
    }

    /// As far as it is known without a call.
    pub fn kind(&self) -> Option<LinkKind> {
        let only = if let [kind] = self.accepted[..] { Some(kind) } else { None };
        if self.link.below.is_empty() { self.link.kind.or(only) } else { only }
    }

    /// Costs one listing for each name of a path, and nothing without one.
    pub fn resolve(&self, client: &Client) -> Result<Found> {
        match self.link.below.is_empty() {
            true => Ok(self.foreseen()),
            false => descent::follow(client, &self.flag, &self.link, &self.accepted),
        }
    }

    pub fn token(&self, client: &Client) -> Result<Token> {
        Ok(self.resolve(client)?.token)
    }

    /// For a dry run: the calls of `resolve`. A path takes one listing for each of its names.
    pub fn look_ups(&self) -> Vec<Call<'static>> {
        let parents = (0..self.link.below.len())
            .map(|depth| if depth == 0 { self.link.token.clone() } else { Token::new("<token>") });
        if self.link.below.is_empty() || !descent::starts_in_wiki(&self.link, &self.accepted) {
            return parents.map(|parent| Client::list_call(&parent, None)).collect();
        }
        let listings =
            parents.map(|parent| wiki::children_call("<space_id>", Some(&parent), wiki::Span::ALL));
        [wiki::node_call(&self.link.token, None)].into_iter().chain(listings).collect()
    }

    /// For a dry run: what `resolve` would find.
    pub fn foreseen(&self) -> Found {
        let parent = match self.link.below.len() {
            0 => None,
            1 => Some(self.link.token.clone()),
            _ => Some(self.stand_in()),
        };
        Found { token: self.stand_in(), kind: self.kind(), name: self.link.below.last().cloned(), parent }
    }

    /// For a dry run: the token, or a placeholder for one that only a call can tell.
    pub fn stand_in(&self) -> Token {
        if self.link.below.is_empty() { self.link.token.clone() } else { Token::new("<token>") }
    }
}

/// Says which flag, or else which command, takes a link to a `kind`.
fn wrong_kind(args: &Args, flag: &Flag, kind: LinkKind) -> Error {
    let (takers, elsewhere): (&[&str], _) = match kind {
        LinkKind::FOLDER => (&["folder-token"], "`larkferry drive +pull --folder-token` copies a folder"),
        LinkKind::FILE => (&[], "`larkferry drive +download --url` saves a file"),
        LinkKind::Item(_) => (&[], "`larkferry drive +export --url` saves an online document"),
        LinkKind::WikiPage => (
            &["wiki-token", "url"],
            "`larkferry drive +inspect --url` gives the token of what a page shows, and \
             `larkferry drive +pull --wiki-token` copies the page",
        ),
        LinkKind::WikiSpace => {
            (&["wiki-space", "space-id"], "`larkferry drive +pull --wiki-space` copies a space")
        }
    };
    let taker = args.command.flags().find(|other| other.long != flag.long && takers.contains(&other.long));
    Error::invalid(flag, format!("{flag} is a link of the wrong kind: it leads to a {kind}"))
        .with_hint(taker.map_or_else(|| elsewhere.to_owned(), |taker| format!("give it to {taker}")))
}
