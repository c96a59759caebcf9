//! The space that `--space-id` names.

use crate::auth::{Identity, scopes};
use crate::cli::Args;
use crate::cli::table::wiki::SPACE_ID;
use crate::commands::shared::address::Address;
use crate::error::{Error, Result};
use crate::input::link::LinkKind;
use crate::lark::wiki::{self, MY_LIBRARY, WikiNode};
use crate::lark::{Call, Client, Token};

pub enum Space {
    Id(Token),
    /// The user's personal library, whose id only a call can tell.
    Library,
}

impl Space {
    pub fn of(args: &Args, client: &Client) -> Result<Option<Space>> {
        match Address::of(args, &SPACE_ID, &[LinkKind::WikiSpace])?.map(|address| address.link.token) {
            Some(id) if id.as_str() == MY_LIBRARY => Space::library(client).map(Some),
            id => Ok(id.map(Space::Id)),
        }
    }

    pub fn library(client: &Client) -> Result<Space> {
        if client.account().identity() == Identity::User {
            return Ok(Space::Library);
        }
        Err(Error::invalid(SPACE_ID, format!("a bot has no {MY_LIBRARY}, so it needs the id of a space"))
            .with_hint(format!(
                "`larkferry wiki +space-list` shows the ids for {SPACE_ID}; or pass --as user"
            )))
    }

    pub fn id(&self, client: &Client) -> Result<Token> {
        match self {
            Space::Id(id) => Ok(id.clone()),
            Space::Library => {
                client.account().require(&[scopes::WIKI_SPACE])?;
                Ok(client.wiki_space(MY_LIBRARY)?.space_id)
            }
        }
    }

    /// For a dry run: the call that `id` would make, and the id or a placeholder for it.
    pub fn foreseen(&self) -> (Option<Call<'static>>, &str) {
        match self {
            Space::Id(id) => (None, id.as_str()),
            Space::Library => (Some(wiki::space_call(MY_LIBRARY)), UNKNOWN_ID),
        }
    }

    /// Refuses a page of another space.
    pub fn check_holds(&self, client: &Client, page: &WikiNode) -> Result<()> {
        let (id, WikiNode { token, space_id, .. }) = (self.id(client)?, page);
        if id.as_str() == space_id {
            return Ok(());
        }
        Err(Error::invalid(SPACE_ID, format!("the wiki page {token} is in space {space_id}, not in {id}"))
            .with_hint(format!("drop {SPACE_ID}, or check the page's token")))
    }
}

/// Stands in a dry run for an id that only a call can tell.
pub const UNKNOWN_ID: &str = "<space_id>";
