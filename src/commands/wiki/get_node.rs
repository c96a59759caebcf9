//! `wiki +node-get`.

use serde::Serialize;

use super::listed::{Listed, or_blank};
use super::space::Space;
use crate::calendar::civil_time;
use crate::cli::Args;
use crate::cli::table::wiki::{NODE_TOKEN, OBJ_TYPE};
use crate::commands::Context;
use crate::commands::shared::address::Address;
use crate::commands::shared::plan;
use crate::error::Result;
use crate::input::link::LinkKind;
use crate::lark::wiki::{self, WikiNode};
use crate::lark::{Client, NodeType, Timestamp};
use crate::output::Report;

/// A page, and all that one can show.
const KINDS: [LinkKind; 8] = [
    LinkKind::WikiPage,
    LinkKind::Item(NodeType::Doc),
    LinkKind::DOCX,
    LinkKind::Item(NodeType::Sheet),
    LinkKind::Item(NodeType::Bitable),
    LinkKind::Item(NodeType::Mindnote),
    LinkKind::Item(NodeType::Slides),
    LinkKind::FILE,
];

#[derive(Serialize)]
struct Data<'a> {
    #[serde(flatten)]
    listed: Listed<'a>,
    origin_node_token: &'a str,
    creator: &'a str,
    owner: &'a str,
    obj_edit_time: String,
    obj_create_time: String,
    node_create_time: String,
    updated_at: String,
}

pub(super) fn run(context: &Context, client: &Client) -> Result<Report> {
    let address = address(context.args)?;
    let expected_space = Space::of(context.args, client)?;
    if context.is_dry_run() {
        let call = wiki::node_call(&address.stand_in(), object_type(address.kind()));
        return plan(client, "Look the page up.", address.look_ups().into_iter().chain([call]));
    }
    let found = address.resolve(client)?;
    let node = match object_type(found.kind) {
        Some(object_type) => client.wiki_node_of(&found.token, object_type)?,
        None => client.wiki_node(&found.token).map_err(|error| match found.kind {
            None if wiki::is_missing(&error) => {
                error.with_hint(format!("if that is the token of a document, add {OBJ_TYPE}"))
            }
            _ => error,
        })?,
    };
    if let Some(space) = expected_space {
        space.check_holds(client, &node)?;
    }
    Ok(Report::new(&data(&node))?.with_rows())
}

/// A bare token is a page's, unless `--obj-type` says that it is a document's.
fn address(args: &Args) -> Result<Address> {
    match args.trimmed(&OBJ_TYPE) {
        Some(_) => Address::typed(args, &NODE_TOKEN, &OBJ_TYPE, &KINDS),
        None => Address::required(args, &NODE_TOKEN, &KINDS),
    }
}

fn object_type(kind: Option<LinkKind>) -> Option<NodeType> {
    if let Some(LinkKind::Item(object_type)) = kind { Some(object_type) } else { None }
}

fn data(node: &WikiNode) -> Data<'_> {
    let as_sent = |time: Option<Timestamp>| time.map(|time| time.0.to_string()).unwrap_or_default();
    Data {
        listed: Listed::of(node),
        origin_node_token: or_blank(node.origin.as_ref()),
        creator: node.creator.as_deref().unwrap_or_default(),
        owner: node.owner.as_deref().unwrap_or_default(),
        obj_edit_time: as_sent(node.modified),
        obj_create_time: as_sent(node.created),
        node_create_time: as_sent(node.page_created),
        updated_at: node.modified.map(|time| civil_time(time.seconds())).unwrap_or_default(),
    }
}
