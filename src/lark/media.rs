//! Media: the images and attachments of documents, and files that are staged for an import.

use serde::de::IgnoredAny;
use serde_json::{Value, json};

use super::download::{WHITEBOARD, for_bytes};
use super::upload::{BlockPlan, MAX_WHOLE_SIZE, Span, stored};
use super::{Attempts, Call, Client, Endpoint, Overlap, Repeat, Token, reply};
use crate::error::{Error, ErrorKind, Recovery, Result};
use crate::fingerprint::{Digest, Hasher};

/// Safe to repeat, since media that nothing refers to is never seen.
const WHOLE: Endpoint = Endpoint::drive("media_upload_all", Overlap::Tolerated, Repeat::Safe);
const PREPARE: Endpoint = Endpoint::drive("media_upload_prepare", Overlap::Never, Repeat::Safe);
const PART: Endpoint = Endpoint::drive("media_upload_part", Overlap::Never, Repeat::Safe);
const FINISH: Endpoint = Endpoint::drive("media_upload_finish", Overlap::Never, Repeat::AfterRefusal);
const DOWNLOAD: Endpoint = Endpoint::drive("media_download", Overlap::Tolerated, Repeat::Safe);

/// What an upload is for. The service accepts it for nothing else.
#[derive(Clone, Copy)]
pub enum Purpose<'a> {
    Image {
        document: &'a Token,
        block: &'a str,
    },
    Attachment {
        document: &'a Token,
        block: &'a str,
    },
    /// `document_type` is what the import will make, and `extension` is spelled as in the file's name.
    Import {
        document_type: &'a str,
        extension: &'a str,
    },
}

pub struct StoredMedia {
    pub token: Token,
    /// Of the bytes that were sent.
    pub digest: Digest,
}

impl<'a> Purpose<'a> {
    /// The `parent_type`, `parent_node` and `extra` of a request.
    fn fields(self) -> (&'static str, &'a str, String) {
        let route = |document: &Token| json!({"drive_route_token": document}).to_string();
        match self {
            Purpose::Image { document, block } => ("docx_image", block, route(document)),
            Purpose::Attachment { document, block } => ("docx_file", block, route(document)),
            Purpose::Import { document_type, extension } => {
                let extra = json!({"obj_type": document_type, "file_extension": extension});
                ("ccm_import_open", "", extra.to_string())
            }
        }
    }
}

impl Client {
    /// Sends a file in one request, or in parts if it is too large for that.
    pub fn upload_media(&self, name: &str, purpose: Purpose, span: Span) -> Result<StoredMedia> {
        if span.length <= MAX_WHOLE_SIZE {
            return self.upload_media_whole(name, purpose, span);
        }
        let mut attempts = Attempts::default();
        loop {
            match self.upload_media_in_parts(name, purpose, span) {
                // What a second finish does is not known, so the upload starts over.
                Err(lost) if lost.recovery == Recovery::Uncertain => self.back_off(&mut attempts, lost)?,
                outcome => return outcome,
            }
        }
    }

    fn upload_media_whole(&self, name: &str, purpose: Purpose, span: Span) -> Result<StoredMedia> {
        let (parent_type, parent_node, extra) = purpose.fields();
        let mut fields = vec![("file_name", name), ("parent_type", parent_type), ("extra", &extra)];
        fields.extend((!parent_node.is_empty()).then_some(("parent_node", parent_node)));
        let mut hasher = Hasher::default();
        let body = (span, Some(span.checksum(&mut hasher)?));
        let token = self.send_form(whole_call(), &fields, body, stored)?.token;
        Ok(StoredMedia { token, digest: hasher.digest() })
    }

    fn upload_media_in_parts(&self, name: &str, purpose: Purpose, span: Span) -> Result<StoredMedia> {
        let size = span.length;
        let BlockPlan { upload_id, block_size, block_num } = self.data(&prepare_call(name, purpose, size))?;
        if block_size == 0 || size.div_ceil(block_size) != block_num {
            let message = format!("{block_num} parts of {block_size} bytes do not make a file of {size}");
            return Err(Error::new(ErrorKind::InvalidResponse, message));
        }
        let mut hasher = Hasher::default();
        for index in 0..block_num {
            let start = index * block_size;
            let part = Span { offset: span.offset + start, length: block_size.min(size - start), ..span };
            let fields = [("upload_id", upload_id.as_str()), ("seq", &index.to_string())];
            let body = (part, Some(part.checksum(&mut hasher)?));
            self.send_form(part_call(), &fields, body, reply::data::<IgnoredAny>)?;
        }
        let ending = json!({"upload_id": upload_id, "block_num": block_num});
        let token = self.send(&finish_call().json(&ending), stored)?.token;
        Ok(StoredMedia { token, digest: hasher.digest() })
    }
}

/// The calls that a file of `size` bytes takes, for a dry run. A form's fields stand as its body.
pub fn upload_calls(name: &str, purpose: Purpose, size: u64) -> Vec<Call<'static>> {
    match size {
        ..=MAX_WHOLE_SIZE => vec![whole_call().json(&announcement(name, purpose, size))],
        _ => vec![prepare_call(name, purpose, size), part_call(), finish_call()],
    }
}

fn announcement(name: &str, purpose: Purpose, size: u64) -> Value {
    let (parent_type, parent_node, extra) = purpose.fields();
    json!({"file_name": name, "parent_type": parent_type, "parent_node": parent_node, "size": size, "extra": extra})
}

fn whole_call() -> Call<'static> {
    Call::post(&WHOLE, "/drive/v1/medias/upload_all")
}

fn prepare_call(name: &str, purpose: Purpose, size: u64) -> Call<'static> {
    Call::post(&PREPARE, "/drive/v1/medias/upload_prepare")
        .json(&announcement(name, purpose, size))
        .preparatory()
}

fn part_call() -> Call<'static> {
    Call::post(&PART, "/drive/v1/medias/upload_part").preparatory()
}

fn finish_call() -> Call<'static> {
    Call::post(&FINISH, "/drive/v1/medias/upload_finish")
}

/// Asks for the bytes of an image or attachment.
pub fn download_call(media: &Token) -> Call<'static> {
    for_bytes(&DOWNLOAD, format!("/drive/v1/medias/{}/download", media.segment()))
}

/// Asks for a picture of a whiteboard.
pub fn whiteboard_call(board: &Token) -> Call<'static> {
    for_bytes(&WHITEBOARD, format!("/board/v1/whiteboards/{}/download_as_image", board.segment()))
}
