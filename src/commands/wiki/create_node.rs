//! `wiki +node-create`.

use serde::Serialize;

use super::listed::{Listed, or_blank};
use super::space::{Space, UNKNOWN_ID};
use crate::auth::scopes;
use crate::cli::Args;
use crate::cli::table::wiki::{NODE_TYPE, OBJ_TYPE, ORIGIN, PARENT, TITLE};
use crate::commands::Context;
use crate::commands::shared::address::Address;
use crate::commands::shared::creation::{Grant, before_now, grant_to_user};
use crate::commands::shared::{plan, url_of};
use crate::error::{Error, Result};
use crate::input::link::LinkKind;
use crate::lark::wiki::{self, NewNode};
use crate::lark::{Call, Client, NodeType, Token};
use crate::output::{Colour, Report};

struct Request<'a> {
    /// `None` leaves it to the parent.
    space: Option<Space>,
    parent: Option<Address>,
    title: &'a str,
    object_type: NodeType,
    origin: Option<Address>,
}

#[derive(Serialize)]
struct Data<'a> {
    resolved_space_id: &'a str,
    resolved_by: &'static str,
    #[serde(flatten)]
    listed: Listed<'a>,
    origin_node_token: &'a str,
    url: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    permission_grant: Option<Grant>,
}

pub(super) fn run(context: &Context, client: &Client) -> Result<Report> {
    let request = Request::of(context.args, client)?;
    if context.is_dry_run() {
        return plan(client, "Create the page.", request.calls());
    }
    let (space_id, parent) = request.place(client)?;
    let origin = request.origin.as_ref().map(|origin| origin.token(client)).transpose()?;
    let is_old = before_now(client);
    let new = request.new_node(&space_id, parent.as_ref(), origin.as_ref());
    // A shortcut is as old as its page, and not as the document that it leads to.
    let node = client.create_wiki_node(new, &|it| it.page_created.or(it.created).is_some_and(&is_old))?;

    let url =
        node.url.clone().or_else(|| url_of(client, LinkKind::WikiPage, &node.token)).unwrap_or_default();
    let data = Data {
        resolved_space_id: &space_id,
        resolved_by: match request.space {
            Some(Space::Id(_)) => "explicit_space_id",
            Some(Space::Library) => "my_library",
            None => "parent_node_token",
        },
        listed: Listed::of(&node),
        origin_node_token: or_blank(node.origin.as_ref()),
        url: &url,
        permission_grant: grant_to_user(client, context.observer, &node.token, LinkKind::WikiPage),
    };
    let line = format!("{} {url}", node.title);
    Ok(Report::new(&data)?.with_pretty(move |text| text.marked(Colour::Green, "created", &line)))
}

impl<'a> Request<'a> {
    fn of(args: &'a Args, client: &Client) -> Result<Request<'a>> {
        let parent = Address::of(args, &PARENT, &[LinkKind::WikiPage])?;
        let origin = Address::of(args, &ORIGIN, &[LinkKind::WikiPage])?;
        let object_type = args.choice(&OBJ_TYPE)?.unwrap_or(NodeType::Docx);
        let is_shortcut = args.text(&NODE_TYPE) == Some("shortcut");
        if is_shortcut != origin.is_some() {
            return Err(Error::invalid(ORIGIN, format!("{ORIGIN} and {NODE_TYPE} shortcut go together"))
                .with_hint("give both for a shortcut, and neither for a page with a document of its own"));
        } else if object_type == NodeType::File && !is_shortcut {
            return Err(Error::invalid(OBJ_TYPE, format!("{OBJ_TYPE} file is only for a shortcut"))
                .with_hint("`larkferry drive +upload --wiki-token` puts a file into a wiki"));
        }
        let space = match Space::of(args, client)? {
            None if parent.is_none() => Some(Space::library(client)?),
            space => space,
        };
        Ok(Request { space, parent, title: args.trimmed(&TITLE).unwrap_or_default(), object_type, origin })
    }

    /// The id of the space, and the token of the parent.
    fn place(&self, client: &Client) -> Result<(String, Option<Token>)> {
        let Some(parent) = &self.parent else {
            return Ok((self.space.as_ref().unwrap_or(&Space::Library).id(client)?.to_string(), None));
        };
        client.account().require(&[scopes::WIKI_NODE])?;
        let parent = client.wiki_node(&parent.token(client)?)?;
        if let Some(space) = &self.space {
            space.check_holds(client, &parent)?;
        }
        Ok((parent.space_id, Some(parent.token)))
    }

    fn new_node(
        &self,
        space_id: &'a str,
        parent: Option<&'a Token>,
        origin: Option<&'a Token>,
    ) -> NewNode<'a> {
        NewNode { space_id, parent, title: self.title, object_type: self.object_type, origin }
    }

    fn calls(&self) -> Vec<Call<'static>> {
        let [parent, origin] = [&self.parent, &self.origin].map(|page| page.as_ref().map(Address::stand_in));
        let (library, space_id) = self.space.as_ref().map_or((None, UNKNOWN_ID), Space::foreseen);
        let mut calls: Vec<_> = self.parent.iter().flat_map(Address::look_ups).collect();
        calls.extend(parent.as_ref().map(|parent| wiki::node_call(parent, None)).into_iter().chain(library));
        calls.extend(self.origin.iter().flat_map(Address::look_ups));
        calls.push(self.new_node(space_id, parent.as_ref(), origin.as_ref()).call());
        calls
    }
}
