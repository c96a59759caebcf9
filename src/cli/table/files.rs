//! Commands for one file or folder, and the generic `api`.

use super::trash::NO_TRASH;
use crate::cli::{Command, Flag, Operand, Takes};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Id {
    Upload,
    Download,
    Export,
    CreateFolder,
    Move,
    Delete,
    Prune,
    ListFiles,
    Search,
    Inspect,
    Copy,
    UpdateTitle,
    MemberAdd,
    Api,
}

pub const UPLOAD: Command = Command {
    id: super::Id::Files(Id::Upload),
    name: "drive +upload",
    summary: "Upload one file, or overwrite one in place.",
    example: "larkferry drive +upload --file report.pdf --folder-token TOKEN",
    about: "If the folder has a file of that name and content, that file is the result, so a retry makes no twin. \
        Other content makes a second file, unless --if-exists or --file-token says otherwise. A file \
        over 20 MiB goes in blocks, and the same command takes up an upload that was cut off.\n\nWith --file -, stdin \
        is copied to a temporary file first, and --name is required.",
    operands: &[],
    required: &[FILE],
    optional: &[&[UPLOAD_NAME, INTO_FOLDER, INTO_WIKI, REPLACES, UPLOAD_IF_EXISTS], super::jobs::LIMITS],
};

pub const DOWNLOAD: Command = Command {
    id: super::Id::Files(Id::Download),
    name: "drive +download",
    summary: "Download one file.",
    example: "larkferry drive +download --file-token TOKEN --output report.pdf",
    about: "The file is named by one of --file-token, --url and --wiki-token. It appears only once it is whole. \
        For an online document, use drive +export.",
    operands: &[],
    required: &[],
    optional: &[&[FILE_TOKEN, URL, WIKI_TOKEN, OUTPUT, OVERWRITE, NO_TRASH], super::jobs::LIMITS],
};

pub const CREATE_FOLDER: Command = Command {
    id: super::Id::Files(Id::CreateFolder),
    name: "drive +create-folder",
    summary: "Create a folder, or find the one of that name.",
    example: "larkferry drive +create-folder --name Reports --folder-token TOKEN --if-exists reuse",
    about: "Drive allows two folders of one name, so a script that may run again should pass --if-exists reuse.",
    operands: &[],
    required: &[NAME],
    optional: &[&[INTO_FOLDER, IF_EXISTS, PARENTS]],
};

pub const MOVE: Command = Command {
    id: super::Id::Files(Id::Move),
    name: "drive +move",
    summary: "Move a file, document or folder to another folder.",
    example: "larkferry drive +move --file-token TOKEN --type file --folder-token FOLDER",
    about: "A folder is moved by a task on the server. One that is unfinished after a minute exits 1.",
    operands: &[],
    required: &[ITEM, MOVE_TYPE],
    optional: &[&[INTO_FOLDER]],
};

pub const DELETE: Command = Command {
    id: super::Id::Files(Id::Delete),
    name: "drive +delete",
    summary: "Send a file, document or folder to the trash.",
    example: "larkferry drive +delete --file-token TOKEN --type file --yes",
    about: "A folder takes all that it holds along, by a task on the server. One that is unfinished after a \
        minute exits 1.",
    operands: &[],
    required: &[ITEM, TYPE],
    optional: &[&[YES]],
};

pub const LIST: Command = Command {
    id: super::Id::Files(Id::ListFiles),
    name: "drive files list",
    summary: "List what a folder holds.",
    example: "larkferry drive files list --folder-token TOKEN --page-all --page-limit 0",
    about: "Gives one page, and warns if more follow, unless --page-all or --recursive is passed. With no folder, lists the top of the Drive.",
    operands: &[],
    required: &[],
    optional: &[&[FOLDER_TOKEN, RECURSIVE, PARAMS], PAGING],
};

pub const API: Command = Command {
    id: super::Id::Files(Id::Api),
    name: "api",
    summary: "Call any endpoint of the Open API.",
    example: r#"larkferry api GET /open-apis/drive/v1/files --params '{"folder_token": "TOKEN"}'"#,
    about: "Prints the reply's data. PATH lies below /open-apis/ on the configured host. A GET is retried; any \
        other method is not.",
    operands: &[
        Operand { name: "METHOD", suggestions: METHODS, is_optional: false },
        Operand { name: "PATH", suggestions: &[], is_optional: false },
    ],
    required: &[],
    optional: &[&[PARAMS, DATA, FORM_FILE, REPLY_FILE, NO_TRASH], PAGING],
};

pub const METHODS: &[&str] = &["GET", "POST", "PUT", "PATCH", "DELETE"];
const PAGING: &[Flag] = &[PAGE_ALL, PAGE_LIMIT];

pub const FILE: Flag = Flag::new("file", Takes::File, "The local file, or - for stdin.");
const FORM_FILE: Flag = Flag {
    help: "Send a form with this file, or stdin for -, and with the keys of --data as its other fields. \
        FIELD=FILE names the file's field (default file).",
    ..FILE
};
pub const NAME: Flag = Flag::new("name", Takes::Value("NAME"), "The folder's name, of at most 256 bytes.");
const UPLOAD_NAME: Flag = Flag { help: "Its name on Drive (default: the local name).", ..NAME };
pub const FOLDER_TOKEN: Flag =
    Flag::new("folder-token", Takes::Value("TOKEN"), "The folder, by its token or its link.");
const INTO_FOLDER: Flag = Flag {
    help: "The folder to put it in, by its token or its link (default: the top of the Drive).",
    ..FOLDER_TOKEN
};
pub const WIKI_TOKEN: Flag = Flag::new(
    "wiki-token",
    Takes::Value("TOKEN"),
    "A wiki page that holds the file, by its token or its link.",
);
const INTO_WIKI: Flag = Flag { help: "A wiki page to put it below, by its token or its link.", ..WIKI_TOKEN };
pub const FILE_TOKEN: Flag =
    Flag::new("file-token", Takes::Value("TOKEN"), "The file, by its token or its link.");
const ITEM: Flag = Flag { help: "The file, document or folder, by its token or its link.", ..FILE_TOKEN };
const REPLACES: Flag = Flag {
    help: "Overwrite this file, which keeps its link. It takes the new name, unless a path names it and --name is absent.",
    ..FILE_TOKEN
};
pub const URL: Flag =
    Flag::new("url", Takes::Value("URL"), "Its link, or that of a wiki page that holds it.");
pub const OUTPUT: Flag = Flag::new(
    "output",
    Takes::File,
    "Where to save it, or - for stdout (default: its name on Drive, in this directory).",
);
pub const REPLY_FILE: Flag =
    Flag { help: "Save the reply's body in this file, replacing what is there; - is stdout.", ..OUTPUT }
        .with_short('o');
pub const OVERWRITE: Flag =
    Flag::new("overwrite", Takes::Nothing, "Replace a local file that is in the way.");
pub const IF_EXISTS: Flag = Flag::new(
    "if-exists",
    Takes::Choice(&["create", "reuse"]),
    "Where a folder has that name: create another (the default), or reuse it.",
);
pub const UPLOAD_IF_EXISTS: Flag = Flag {
    takes: Takes::Choice(&["overwrite", "skip", "fail", "keep-both"]),
    help: "What to do where a file has that name. keep-both makes a second file without looking.",
    ..IF_EXISTS
};
pub const PARENTS: Flag = Flag::new(
    "parents",
    Takes::Nothing,
    "Take --name as a path such as a/b/c, reuse the folders that are there, and create the others.",
);
pub const RECURSIVE: Flag =
    Flag::new("recursive", Takes::Nothing, "List all the folders below too, and give each entry its path.");
pub const TYPE: Flag = Flag::new(
    "type",
    Takes::Choice(&["file", "folder", "doc", "docx", "sheet", "bitable", "mindnote", "slides", "shortcut"]),
    "What the token names.",
);
const MOVE_TYPE: Flag = Flag {
    takes: Takes::Choice(&["file", "folder", "doc", "docx", "sheet", "bitable", "mindnote", "slides"]),
    ..TYPE
};
pub const YES: Flag = Flag::new("yes", Takes::Nothing, "Confirm the deletion.");
pub const PARAMS: Flag =
    Flag::new("params", Takes::Value("JSON"), "The query, as a JSON object; or @FILE, or - for stdin.");
pub const DATA: Flag =
    Flag::new("data", Takes::Value("JSON"), "The body, as JSON; or @FILE, or - for stdin.");
pub const PAGE_ALL: Flag = Flag::new("page-all", Takes::Nothing, "Follow the pages, and join their lists.");
pub const PAGE_LIMIT: Flag = Flag::new(
    "page-limit",
    Takes::Value("N"),
    "With --page-all, stop after N pages (default 10; 0 is no limit).",
);
