//! `drive +inspect`.

use serde::Serialize;

use crate::auth::scopes;
use crate::cli::table::target::{TYPE, URL};
use crate::commands::Context;
use crate::commands::shared::address::Address;
use crate::commands::shared::object::Object;
use crate::commands::shared::{plan, url_of};
use crate::error::Result;
use crate::input::link::LinkKind;
use crate::lark::{Client, NodeType, Token, metadata};
use crate::output::Report;

#[derive(Serialize)]
struct Data<'a> {
    input_url: &'a str,
    #[serde(rename = "type")]
    node_type: NodeType,
    title: String,
    token: Token,
    url: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    wiki_node: Option<WikiNode>,
}

#[derive(Serialize)]
struct WikiNode {
    space_id: String,
    node_token: Token,
    obj_token: Token,
    obj_type: NodeType,
}

pub(super) fn run(context: &Context, client: &Client) -> Result<Report> {
    let address = Address::typed(context.args, &URL, &TYPE, &LinkKind::all_but(&[]))?;
    if context.is_dry_run() {
        let (mut calls, item) = Object::foreseen(&address);
        let is_page = address.kind() == Some(LinkKind::WikiPage);
        calls.extend((!is_page).then(|| metadata::call(&[(&item.token, item.node_type)])));
        return plan(client, "Look the item up.", calls);
    }
    let Object { token, node_type, page, name } = Object::at(&address, client)?;
    let title = match name {
        Some(name) => name,
        None => {
            client.account().require(&[scopes::METADATA])?;
            client.metadata_of(&token, node_type)?.title
        }
    };
    let wiki_node = page.map(|page| WikiNode {
        space_id: page.space_id,
        node_token: page.wiki_token,
        obj_token: token.clone(),
        obj_type: node_type,
    });
    let url = url_of(client, LinkKind::Item(node_type), &token);
    let data = Data { input_url: context.args.required(&URL)?, node_type, title, token, url, wiki_node };
    Ok(Report::new(&data)?.with_rows())
}
