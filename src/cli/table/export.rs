//! `drive +export`.

use super::Id;
use super::files::{OUTPUT, OVERWRITE, URL};
use super::trash::NO_TRASH;
use crate::cli::{Command, Flag, Takes};

pub const EXPORT: Command = Command {
    id: Id::Files(super::files::Id::Export),
    name: "drive +export",
    summary: "Save one online document as a file.",
    example: "larkferry drive +export --url https://example.feishu.cn/docx/TOKEN --file-extension pdf",
    about: "The document is named by --url, or by --token with --doc-type. A docx gives docx, pdf or markdown; a \
        doc, docx or pdf; a sheet, xlsx or csv; a bitable, xlsx, csv or base; slides, pptx or pdf. Markdown holds no \
        images. An export that is unfinished after five minutes exits 1.",
    operands: &[],
    required: &[FILE_EXTENSION],
    optional: &[&[
        URL,
        TOKEN,
        DOC_TYPE,
        SUB_ID,
        ONLY_SCHEMA,
        FILE_NAME,
        OUTPUT_DIR,
        EXPORT_FILE,
        OVERWRITE,
        NO_TRASH,
    ]],
};

pub const TOKEN: Flag = Flag::new(
    "token",
    Takes::Value("TOKEN"),
    "The document's token, which needs --doc-type; or FOLDER/PATH.",
);
pub const DOC_TYPE: Flag = Flag::new(
    "doc-type",
    Takes::Choice(&["doc", "docx", "sheet", "bitable", "slides", "wiki"]),
    "What --token names.",
);
pub const FILE_EXTENSION: Flag = Flag::new(
    "file-extension",
    Takes::Choice(&["docx", "pdf", "xlsx", "csv", "markdown", "base", "pptx"]),
    "The format to save it in.",
);
pub const SUB_ID: Flag = Flag::new("sub-id", Takes::Value("ID"), "For csv: the one sheet or table to save.");
pub const ONLY_SCHEMA: Flag = Flag::new("only-schema", Takes::Nothing, "For base: leave the records out.");
pub const FILE_NAME: Flag = Flag::new(
    "file-name",
    Takes::Value("NAME"),
    "The file's name (default: the title). The extension is added if it is missing.",
);
pub const OUTPUT_DIR: Flag =
    Flag::new("output-dir", Takes::Directory, "The directory to save it in (default: this one).");
const EXPORT_FILE: Flag = Flag {
    help: "The exact path to save it at, or - for stdout, in place of the two flags above.",
    ..OUTPUT
};
