//! The flags by which many commands name one file or document.

use crate::cli::{Flag, Takes};

pub const ALL: &[Flag] = &[URL, TOKEN, TYPE];

pub const URL: Flag =
    Flag::new("url", Takes::Value("URL"), "Its link, or that of a wiki page that holds it.");
pub const TOKEN: Flag =
    Flag::new("token", Takes::Value("TOKEN"), "Its token, which needs --type; or its link; or FOLDER/PATH.");
pub const TYPE: Flag = Flag::new(
    "type",
    Takes::Choice(&[
        "doc", "docx", "sheet", "bitable", "base", "slides", "mindnote", "file", "folder", "wiki",
    ]),
    "What a bare token names.",
);
