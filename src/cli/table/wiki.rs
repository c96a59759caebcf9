//! The `wiki` commands.

use crate::cli::{Command, Flag, Takes};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Id {
    ListSpaces,
    ListNodes,
    GetNode,
    CreateNode,
}

pub const COMMANDS: &[Command] = &[LIST_SPACES, LIST_NODES, GET_NODE, CREATE_NODE];

const LIST_SPACES: Command = Command {
    id: super::Id::Wiki(Id::ListSpaces),
    name: "wiki +space-list",
    summary: "List the wiki spaces that this identity can see.",
    example: "larkferry wiki +space-list --page-all --format table",
    about: "A bot sees only the spaces that it was added to. A user's personal library is not listed; its id is \
        my_library.",
    operands: &[],
    required: &[],
    optional: &[PAGING],
};

const LIST_NODES: Command = Command {
    id: super::Id::Wiki(Id::ListNodes),
    name: "wiki +node-list",
    summary: "List the pages at the top of a wiki space, or below one page.",
    example: "larkferry wiki +node-list --space-id ID --page-all --format table",
    about: "Lists one level, in the order in which the wiki shows it.",
    operands: &[],
    required: &[SPACE_ID],
    optional: &[&[PARENT], PAGING],
};

const GET_NODE: Command = Command {
    id: super::Id::Wiki(Id::GetNode),
    name: "wiki +node-get",
    summary: "Describe a wiki page: its space, its parent, and the document that it shows.",
    example: "larkferry wiki +node-get --node-token TOKEN",
    about: "Also finds the page that shows a document, given the document's link, or its token with --obj-type.",
    operands: &[],
    required: &[NODE_TOKEN],
    optional: &[&[OBJ_TYPE, EXPECTED_SPACE]],
};

const CREATE_NODE: Command = Command {
    id: super::Id::Wiki(Id::CreateNode),
    name: "wiki +node-create",
    summary: "Create an empty wiki page, or a shortcut to one.",
    example: "larkferry wiki +node-create --parent-node-token TOKEN --title Handbook",
    about: "The space is the one given, else that of the parent, else the user's personal library. To fill \
        pages from Markdown files, use drive +push --pages.",
    operands: &[],
    required: &[],
    optional: &[&[SPACE_ID, NEW_PARENT, TITLE, NODE_TYPE, NEW_OBJ_TYPE, ORIGIN]],
};

const PAGING: &[Flag] = &[PAGE_SIZE, PAGE_TOKEN, PAGE_ALL, PAGE_LIMIT];

pub const PAGE_SIZE: Flag =
    Flag::new("page-size", Takes::Value("N"), "Ask for N entries in each call, 1 to 50 (default 50).");
pub const PAGE_TOKEN: Flag = Flag::new(
    "page-token",
    Takes::Value("CURSOR"),
    "Make one call, which goes on from the page_token of an earlier one.",
);
pub const PAGE_ALL: Flag = super::files::PAGE_ALL;
pub const PAGE_LIMIT: Flag = super::files::PAGE_LIMIT;
pub const SPACE_ID: Flag = Flag::new(
    "space-id",
    Takes::Value("ID"),
    "The space, by its id or its link, or my_library for a user's personal library.",
);
const EXPECTED_SPACE: Flag = Flag { help: "Fail unless the page is in this space.", ..SPACE_ID };
pub const PARENT: Flag = Flag::new(
    "parent-node-token",
    Takes::Value("TOKEN"),
    "List what is below this page, given by its token or its link.",
);
const NEW_PARENT: Flag = Flag {
    help: "The page to put it below, by its token or its link (default: the top of the space).",
    ..PARENT
};
pub const NODE_TOKEN: Flag = Flag::new(
    "node-token",
    Takes::Value("TOKEN"),
    "The page, or the document that it shows, by its token or its link.",
);
pub const OBJ_TYPE: Flag = Flag::new(
    "obj-type",
    Takes::Choice(&["doc", "docx", "sheet", "bitable", "mindnote", "slides", "file"]),
    "The type of the document, where --node-token is a document's token.",
);
const NEW_OBJ_TYPE: Flag = Flag {
    takes: Takes::Choice(&["docx", "sheet", "mindnote", "bitable", "slides", "file"]),
    help: "The type of the page's document (default docx). Only a shortcut can be a file.",
    ..OBJ_TYPE
};
pub const TITLE: Flag = Flag::new("title", Takes::Value("TEXT"), "The page's title.");
pub const NODE_TYPE: Flag = Flag::new(
    "node-type",
    Takes::Choice(&["origin", "shortcut"]),
    "Make a page with a document of its own (origin, the default), or a shortcut to another page.",
);
pub const ORIGIN: Flag = Flag::new(
    "origin-node-token",
    Takes::Value("TOKEN"),
    "The page that a shortcut leads to, by its token or its link.",
);
