//! A document's images, attachments and whiteboards.

use super::{DOC, Id};
use crate::cli::table::Id::Documents;
use crate::cli::table::trash::NO_TRASH;
use crate::cli::{Command, Flag, Takes};

pub const INSERT: Command = Command {
    id: Documents(Id::InsertMedia),
    name: "docs +media-insert",
    summary: "Add an image or an attachment at the end of a document.",
    example: "larkferry docs +media-insert --doc https://example.feishu.cn/docx/TOKEN --file chart.png --caption 'Weekly users'",
    about: "If the upload fails, the empty block that was made for it is removed again. To put an image \
        elsewhere, name it in the Markdown of docs +update --mode insert_after.",
    operands: &[],
    required: &[DOC, FILE],
    optional: &[&[INSERT_TYPE], FOR_IMAGES, FOR_FILES],
};

pub const DOWNLOAD: Command = Command {
    id: Documents(Id::DownloadMedia),
    name: "docs +media-download",
    summary: "Save an image, an attachment or a picture of a whiteboard from a document.",
    example: "larkferry docs +media-download --token TOKEN --output chart",
    about: "docs +fetch shows the tokens. If --output has no extension, one is added that suits the content.",
    operands: &[],
    required: &[TOKEN, OUTPUT],
    optional: &[&[DOWNLOAD_TYPE, OVERWRITE, NO_TRASH]],
};

pub const FOR_IMAGES: &[Flag] = &[ALIGN, CAPTION, WIDTH, HEIGHT];
pub const FOR_FILES: &[Flag] = &[FILE_VIEW];

pub const FILE: Flag = Flag::new("file", Takes::File, "The local file to add.");
pub const INSERT_TYPE: Flag = Flag::new(
    "type",
    Takes::Choice(&["image", "file"]),
    "Show it as an image (the default), or attach it as a file.",
);
pub const ALIGN: Flag =
    Flag::new("align", Takes::Choice(&["left", "center", "right"]), "Where an image stands.");
pub const CAPTION: Flag = Flag::new("caption", Takes::Value("TEXT"), "The text below an image.");
pub const WIDTH: Flag = Flag::new(
    "width",
    Takes::Value("PIXELS"),
    "An image's width, from 1 to 10000. Alone, it keeps the ratio.",
);
pub const HEIGHT: Flag = Flag::new(
    "height",
    Takes::Value("PIXELS"),
    "An image's height, from 1 to 10000. Alone, it keeps the ratio.",
);
pub const FILE_VIEW: Flag = Flag::new(
    "file-view",
    Takes::Choice(&["card", "preview", "inline"]),
    "How an attachment is shown (default card).",
);

pub const TOKEN: Flag =
    Flag::new("token", Takes::Value("TOKEN"), "The token of the media or the whiteboard.");
pub const OUTPUT: Flag = Flag::new("output", Takes::File, "The file to save; - is stdout.");
pub const DOWNLOAD_TYPE: Flag = Flag::new(
    "type",
    Takes::Choice(&["media", "whiteboard"]),
    "What the token names: an image or attachment (media, the default), or a whiteboard.",
);
pub const OVERWRITE: Flag = Flag::new("overwrite", Takes::Nothing, "Replace a file that is already there.");
