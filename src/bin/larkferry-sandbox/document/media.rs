//! Bytes that belong to no folder: images, attachments, whiteboards, and files that wait to be imported.

use crate::drive::Id;
use crate::http::Bytes;

pub struct Media {
    pub name: String,
    pub content: Bytes,
    pub purpose: Purpose,
}

#[derive(Clone)]
pub enum Purpose {
    Block { document: Id, block_id: String },
    Whiteboard { document: Id },
    Import { obj_type: String, extension: String, expires_ms: i64 },
}

const IMAGE_TYPES: [(&[u8], &str); 7] = [
    (b"\x89PNG", "image/png"),
    (b"\xFF\xD8\xFF", "image/jpeg"),
    (b"GIF8", "image/gif"),
    (b"RIFF", "image/webp"),
    (b"BM", "image/bmp"),
    (b"II*\0", "image/tiff"),
    (b"MM\0*", "image/tiff"),
];

impl Media {
    /// For the formats that the service is known to take.
    pub fn image_type(&self) -> Option<&'static str> {
        IMAGE_TYPES.iter().find(|(magic, _)| self.content.starts_with(magic)).map(|&(_, name)| name)
    }

    /// Width and height. Only a PNG is measured.
    pub fn image_size(&self) -> (u32, u32) {
        let number = |at: usize| Some(u32::from_be_bytes(*self.content.get(at..)?.first_chunk()?));
        match (self.image_type(), number(16), number(20)) {
            (Some("image/png"), Some(width), Some(height)) => (width, height),
            _ => (100, 100),
        }
    }
}
