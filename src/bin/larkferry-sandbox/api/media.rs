//! Where uploaded media goes, and downloading it.

use serde::Deserialize;

use super::download::send_bytes;
use super::{bad_parameter, check_parameter};
use crate::call::{Call, Refusal, Reply, require};
use crate::document::{BlockKind, Media, Purpose};
use crate::drive::{Id, Right, mint};
use crate::http::Bytes;
use crate::state::State;

const STAGED_SECS: u32 = 300;

/// The field `extra`, which is JSON inside a string.
#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Extra {
    pub drive_route_token: String,
    obj_type: String,
    file_extension: String,
}

impl Extra {
    pub fn parse(text: &str) -> Result<Extra, Refusal> {
        if text.is_empty() {
            Ok(Extra::default())
        } else {
            serde_json::from_str(text).map_err(|_| bad_parameter("extra is not JSON"))
        }
    }
}

pub fn purpose(
    state: &State,
    call: &Call,
    parent_type: &str,
    parent_node: &str,
    extra: &str,
) -> Result<Purpose, Refusal> {
    let Extra { drive_route_token, obj_type, file_extension: extension } = Extra::parse(extra)?;
    let kind = match parent_type {
        "docx_image" => BlockKind::IMAGE,
        "docx_file" => BlockKind::FILE,
        "ccm_import_open" => {
            check_parameter(
                !obj_type.is_empty() && !extension.is_empty(),
                "extra needs obj_type and file_extension",
            )?;
            check_parameter(parent_node.is_empty(), "an import has no parent_node")?;
            return Ok(Purpose::Import { obj_type, extension, expires_ms: state.clock.after(STAGED_SECS) });
        }
        _ => return Err(bad_parameter("parent_type must be docx_image, docx_file or ccm_import_open")),
    };
    let holds_block = |id: &Id| {
        let is_routed = drive_route_token.is_empty() || state.drive[*id].token == drive_route_token;
        is_routed && state.documents[id].latest.find(parent_node).is_some_and(|block| block.kind == kind)
    };
    let document = state.documents.keys().copied().find(holds_block);
    let document = document.ok_or_else(|| Refusal::new(400, 1061044, "parent node does not exist"))?;
    require(!state.drive[document].deleted, 400, 1061041, "parent node has been deleted")?;
    require(state.drive.allows(document, call.identity, Right::Edit), 403, 1061004, "forbidden")?;
    Ok(Purpose::Block { document, block_id: parent_node.to_owned() })
}

/// Gives the media's token.
pub fn store(state: &mut State, name: &str, content: Bytes, purpose: Purpose) -> String {
    let token = mint::token();
    state.media.insert(token.clone(), Media { name: name.to_owned(), content, purpose });
    token
}

pub fn download(state: &mut State, call: &Call) -> Reply {
    match state.media.get(&call.token) {
        Some(media @ Media { purpose: Purpose::Block { document, .. }, .. }) => {
            send(state, call, media, *document)
        }
        _ => Err(Refusal::new(404, 1061003, "not found")),
    }
}

pub fn download_whiteboard(state: &mut State, call: &Call) -> Reply {
    match state.media.get(&call.token) {
        Some(media @ Media { purpose: Purpose::Whiteboard { document }, .. }) => {
            send(state, call, media, *document)
        }
        _ => Err(Refusal::new(404, 2890003, "record missing")),
    }
}

fn send(state: &State, call: &Call, media: &Media, document: Id) -> Reply {
    require(state.drive.allows(document, call.identity, Right::Download), 403, 1061004, "forbidden")?;
    let response = send_bytes(state, call, &media.name, media.content.clone());
    Ok(match media.image_type() {
        Some(content_type) if response.status < 300 => response.header("Content-Type", content_type),
        _ => response,
    })
}
