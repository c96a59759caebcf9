//! Uploads of files and of media, whole and in blocks.

use serde::Deserialize;
use serde_json::{Value, json};

use super::{
    BAD_PARAMETER, bad_parameter, check_parameter, check_room, create, link, listing, media, open,
    open_folder, stored_name,
};
use crate::call::{Call, Format, Refusal, Reply, require, success};
use crate::document::Purpose;
use crate::drive::{Id, NodeKind, Right, mint};
use crate::http::Bytes;
use crate::pending::{Destination, Upload};
use crate::state::State;

const LARGEST_WHOLE: usize = 20 << 20;
const UPLOAD_SECS: u32 = 24 * 3600;

enum Landing {
    NewIn(Id),
    Over(Id),
    Media(Purpose),
}

fn is_for_media(call: &Call) -> bool {
    call.request.path.contains("/medias/")
}

fn open_wiki_page(state: &State, call: &Call, token: &str, right: Right) -> Result<Id, Refusal> {
    let page = state.drive.find_page(token).map(|id| &state.drive[id]);
    let page = page.filter(|page| page.parent.is_some() || state.settings.wiki_top_takes_uploads);
    open(state, call, &page.ok_or_else(|| bad_parameter("parent_node is not a wiki page"))?.token, right)
}

impl Destination {
    pub fn token(&self) -> &str {
        if self.file_token.is_empty() {
            self.parent_node.as_deref().unwrap_or_default()
        } else {
            &self.file_token
        }
    }

    fn resolve(&self, state: &State, call: &Call) -> Result<Landing, Refusal> {
        check_parameter(
            (1..=250).contains(&self.file_name.chars().count()),
            "file_name is 1 to 250 characters",
        )?;
        // Only a whole upload for an import does without it.
        let is_optional = self.parent_type == "ccm_import_open" && call.format == Format::Multipart;
        let parent_node = self.parent_node.as_deref().or(is_optional.then_some(""));
        let parent_node = parent_node.ok_or_else(|| bad_parameter("parent_node is required"))?;
        if is_for_media(call) {
            return media::purpose(state, call, &self.parent_type, parent_node, &self.extra)
                .map(Landing::Media);
        }
        let open_parent = match self.parent_type.as_str() {
            "explorer" => open_folder,
            // The documentation has only `explorer`; lark-cli sends this too.
            "wiki" => open_wiki_page,
            _ => return Err(bad_parameter("parent_type must be explorer or wiki")),
        };
        let parent =
            open_parent(state, call, parent_node, Right::Edit).map_err(|refusal| match refusal.code {
                1061003 => Refusal::new(400, 1061044, "parent node does not exist"),
                1061007 => Refusal::new(400, 1061041, "parent node has been deleted"),
                _ => refusal,
            })?;
        if self.file_token.is_empty() || state.settings.overwrite_duplicates {
            return check_room(state, parent).map(|()| Landing::NewIn(parent));
        }
        let id = open(state, call, &self.file_token, Right::Edit)?;
        check_parameter(state.drive[id].kind == NodeKind::File, "file_token is not a file's")?;
        Ok(Landing::Over(id))
    }

    /// Gives the reply's `data`.
    fn store(&self, state: &mut State, call: &Call, content: Bytes) -> Result<Value, Refusal> {
        let now = state.clock.now_ms();
        let id = match self.resolve(state, call)? {
            Landing::NewIn(parent) => create(state, call.identity, parent, &self.file_name, NodeKind::File)?,
            Landing::Over(id) => {
                listing::lag_behind_change(state, id);
                state.drive.set_name(id, stored_name(&state.settings, &self.file_name), now);
                id
            }
            Landing::Media(purpose) => {
                let token = media::store(state, &self.file_name, content, purpose);
                let is_odd = self.parent_type == "docx_image" && state.media[&token].image_type().is_none();
                check_parameter(
                    !(is_odd && state.settings.odd_images_refused),
                    "the image's format is not supported",
                )?;
                return Ok(json!({"file_token": token}));
            }
        };
        state.drive.write(id, content, now);
        let node = &state.drive[id];
        let mut data = json!({"file_token": node.token, "url": link(state, node)});
        if !state.settings.overwrite_without_version
            && let Some(version) = node.versions.last()
        {
            data["version"] = version.id.as_str().into();
        }
        Ok(data)
    }
}

impl Upload {
    fn block_count(&self) -> usize {
        self.size.div_ceil(self.block_size)
    }
}

pub fn whole(state: &mut State, call: &Call) -> Reply {
    let destination: Destination = call.body(Format::Multipart, BAD_PARAMETER)?;
    let content = verified_content(call)?;
    check_parameter(content.len() <= LARGEST_WHOLE, "a file over 20 MiB must be sent in blocks")?;
    check_size(state, content.len())?;
    success(destination.store(state, call, content)?)
}

pub fn prepare(state: &mut State, call: &Call) -> Reply {
    let destination: Destination = call.body(Format::Json, BAD_PARAMETER)?;
    let size = json_number(call, "size")?;
    check_size(state, size)?;
    destination.resolve(state, call)?;
    let (id, block_size) = (mint::number(), state.settings.block_size.get());
    let expires_ms = state.clock.after(UPLOAD_SECS);
    let upload =
        Upload { destination, expires_ms, identity: call.identity, size, block_size, blocks: Vec::new() };
    let data = json!({"upload_id": id, "block_size": block_size, "block_num": upload.block_count()});
    state.pending.uploads.insert(id, upload);
    success(data)
}

/// Blocks must come in order, but one may be sent again.
pub fn part(state: &mut State, call: &Call) -> Reply {
    let (content, seq) = (verified_content(call)?, form_number(call, "seq")?);
    let (_, upload) = open_upload(state, call)?;
    require(seq < upload.block_count(), 400, 1062011, "block number out of range")?;
    require(seq <= upload.blocks.len(), 400, 1062010, "earlier blocks are missing")?;
    let expected = upload.block_size.min(upload.size - seq * upload.block_size);
    require(content.len() == expected, 400, 1062009, "the block does not have the planned size")?;
    match upload.blocks.get_mut(seq) {
        Some(block) => *block = content,
        None => upload.blocks.push(content),
    }
    success(json!({}))
}

pub fn finish(state: &mut State, call: &Call) -> Reply {
    let count = json_number(call, "block_num")?;
    let (id, upload) = open_upload(state, call)?;
    check_parameter(count == upload.block_count(), "block_num is not the planned number")?;
    require(upload.blocks.len() == count, 400, 1062010, "blocks are missing")?;
    let upload = state.pending.uploads.remove(id).ok_or_else(expired)?;
    let content = upload.blocks.iter().map(|block| &**block).collect::<Vec<_>>().concat();
    let data = upload.destination.store(state, call, content.into())?;
    success(if state.settings.finish_without_version {
        json!({"file_token": data["file_token"]})
    } else {
        data
    })
}

fn open_upload<'s, 'c>(state: &'s mut State, call: &'c Call) -> Result<(&'c str, &'s mut Upload), Refusal> {
    let id = call.field("upload_id").ok_or_else(|| bad_parameter("upload_id is required"))?;
    let now = state.clock.now_ms();
    let upload =
        state.pending.uploads.get_mut(id).filter(|upload| now < upload.expires_ms).ok_or_else(expired)?;
    require(upload.identity == call.identity, 400, 1062007, "another identity began this upload")?;
    Ok((id, upload))
}

fn expired() -> Refusal {
    Refusal::new(400, 1061021, "upload id has expired")
}

fn check_size(state: &State, size: usize) -> Result<(), Refusal> {
    check_parameter(size > 0, "size must not be 0")?;
    require(
        state.settings.max_file_size.is_none_or(|most| size <= most),
        400,
        1061043,
        "file size beyond limit",
    )
}

fn verified_content(call: &Call) -> Result<Bytes, Refusal> {
    let content = call.file.clone().ok_or_else(|| bad_parameter("a part named file is required"))?;
    require(form_number(call, "size")? == content.len(), 400, 1062009, "size differs from the bytes sent")?;
    let is_intact =
        call.field("checksum").is_none_or(|sum| sum == adler2::adler32_slice(&content).to_string());
    require(is_intact, 400, 1062008, "checksum is wrong")?;
    Ok(content)
}

fn form_number(call: &Call, name: &str) -> Result<usize, Refusal> {
    let number = call.field(name).and_then(|text| text.parse().ok());
    number.ok_or_else(|| bad_parameter(&format!("{name} must be decimal digits")))
}

fn json_number(call: &Call, name: &str) -> Result<usize, Refusal> {
    usize::deserialize(&call.fields[name])
        .map_err(|_| bad_parameter(&format!("{name} must be a JSON integer")))
}
