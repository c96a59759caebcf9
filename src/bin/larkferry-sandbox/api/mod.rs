//! The endpoints, and the checks that they share.

pub mod auth;
pub mod blocks;
pub mod comments;
mod doc_tools;
pub mod docs_ai;
pub mod download;
pub mod export;
pub mod import;
pub mod listing;
pub mod mcp;
pub mod media;
pub mod members;
pub mod meta;
pub mod search;
pub mod threads;
pub mod tree;
pub mod upload;
pub mod wiki;

use unicode_normalization::UnicodeNormalization;

use crate::call::{Call, Identity, Refusal, require};
use crate::drive::{Id, Node, NodeKind, Right};
use crate::settings::Settings;
use crate::state::State;

const OWNER: &str = "ou_sandbox_user";
const BAD_PARAMETER: i64 = 1061002;

pub fn bearer<'a>(call: &Call<'a>) -> Option<&'a str> {
    call.request.header("authorization")?.strip_prefix("Bearer ")
}

/// The token and the name of what a call is about.
pub fn subject(state: &State, call: &Call) -> (String, String) {
    if let Some(upload) = call.field("upload_id").and_then(|id| state.pending.uploads.get(id)) {
        return (upload.destination.token().to_owned(), upload.destination.file_name.clone());
    }
    let in_query = ["token", "folder_token", "doc_token", "parent_node_token"].map(|name| call.query(name));
    // A write to a wiki is about a page or a document, and only failing that about the space.
    let in_wiki = if call.request.path.starts_with("/open-apis/wiki/") {
        [Some(call.part.as_str()), call.field("obj_token"), call.field("parent_node_token")]
    } else {
        [None; 3]
    };
    let in_path = Some(call.token.as_str());
    let extra = call.field("extra").and_then(|extra| media::Extra::parse(extra).ok());
    let in_extra = extra.as_ref().map(|extra| extra.drive_route_token.as_str());
    let in_body =
        ["file_token", "parent_node", "folder_token", "parent_token", "token"].map(|name| call.field(name));
    let in_tool = call.fields["params"]["arguments"]["doc_id"].as_str();
    let candidates = in_query.into_iter().chain(in_wiki).chain([in_path, in_tool, in_extra]).chain(in_body);
    let token = candidates.flatten().find(|token| !token.is_empty()).unwrap_or_default();
    let known_name = state.drive.find_by_any_token(token).map(|id| state.drive[id].name.as_str());
    let name = ["file_name", "name", "title"]
        .iter()
        .find_map(|name| call.field(name))
        .or(known_name)
        .unwrap_or_default();
    (token.to_owned(), name.to_owned())
}

pub fn link(state: &State, node: &Node) -> String {
    format!("{}/{}/{}", state.url, node.kind.link_segment(), node.token)
}

/// The link to a node as a wiki page.
fn page_link(state: &State, node: &Node) -> Option<String> {
    node.wiki_token.as_ref().map(|token| format!("{}/wiki/{token}", state.url))
}

fn bad_parameter(reason: &str) -> Refusal {
    Refusal::new(400, BAD_PARAMETER, format!("params error: {reason}"))
}

fn check_parameter(is_valid: bool, rule: &str) -> Result<(), Refusal> {
    if is_valid { Ok(()) } else { Err(bad_parameter(rule)) }
}

/// A node that exists and on which the caller has this right.
fn open(state: &State, call: &Call, token: &str, right: Right) -> Result<Id, Refusal> {
    let id = state.drive.find(token).ok_or_else(|| Refusal::new(404, 1061003, "not found"))?;
    require(!state.drive[id].deleted, 404, 1061007, "file has been deleted")?;
    require(state.drive.allows(id, call.identity, right), 403, 1061004, "forbidden")?;
    Ok(id)
}

/// As `open`, for a folder. An empty token is the root.
fn open_folder(state: &State, call: &Call, token: &str, right: Right) -> Result<Id, Refusal> {
    let id = if token.is_empty() { state.drive.root() } else { open(state, call, token, right)? };
    check_parameter(state.drive[id].kind == NodeKind::Folder, "the token is not a folder's")?;
    Ok(id)
}

/// Refuses if the folder cannot take one more child.
fn check_room(state: &State, folder: Id) -> Result<(), Refusal> {
    let (drive, settings) = (&state.drive, &state.settings);
    if drive[folder].wiki_token.is_some() {
        let has_room = drive[folder].children.len() < settings.max_wiki_children
            && drive.lineage(folder).count() <= settings.max_wiki_depth;
        return require(has_room, 400, 131003, "out of limit");
    }
    require(drive[folder].children.len() < settings.max_children, 400, 1062507, "too many children")?;
    require(drive.lineage(folder).count() <= settings.max_depth, 400, 1062506, "too deep")?;
    require(drive.live_nodes() < settings.max_nodes, 400, 1062505, "too many nodes")
}

fn stored_name(settings: &Settings, name: &str) -> String {
    let name = if settings.names_trimmed { name.trim() } else { name };
    if settings.names_nfc { name.nfc().collect() } else { name.to_owned() }
}

fn create(
    state: &mut State,
    creator: Identity,
    parent: Id,
    name: &str,
    kind: NodeKind,
) -> Result<Id, Refusal> {
    check_room(state, parent)?;
    let id = state.drive.create(parent, stored_name(&state.settings, name), kind, state.clock.now_ms());
    state.drive[id].creator = Some(creator);
    listing::lag_behind_creation(state, id);
    Ok(id)
}

/// `page_size` from the query, if it lies between 1 and `most`.
fn page_size(call: &Call, default: usize, most: usize) -> Option<usize> {
    call.query("page_size")
        .map_or(Some(default), |size| size.parse().ok())
        .filter(|size| (1..=most).contains(size))
}

/// Page tokens hold a position, so a change between two pages can shift an entry across their boundary.
fn page_token(offset: usize) -> String {
    format!("page+{offset}=")
}

fn page_offset(call: &Call) -> Option<usize> {
    offset_in(call.query("page_token"))
}

fn offset_in(page_token: Option<&str>) -> Option<usize> {
    page_token.map_or(Some(0), |token| token.strip_prefix("page+")?.strip_suffix('=')?.parse().ok())
}
