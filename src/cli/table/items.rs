//! Commands that look at, copy, rename or share one item.

use super::files::{self, Id};
use super::target;
use crate::cli::{Command, Flag, Takes};

pub const INSPECT: Command = Command {
    id: super::Id::Files(Id::Inspect),
    name: "drive +inspect",
    summary: "Give the type, token and title of what a link leads to.",
    example: "larkferry drive +inspect --url https://example.feishu.cn/wiki/TOKEN",
    about: "For a wiki page, the type and the token are those of the document that the page shows.",
    operands: &[],
    required: &[INSPECTED],
    optional: &[&[target::TYPE]],
};

pub const COPY: Command = Command {
    id: super::Id::Files(Id::Copy),
    name: "drive +copy",
    summary: "Copy a file or a document into a folder.",
    example: "larkferry drive +copy --url https://example.feishu.cn/docx/TOKEN --name Draft --folder-token FOLDER",
    about: "The service makes the copy, so nothing is transferred. It cannot copy a folder.",
    operands: &[],
    required: &[COPY_NAME, COPY_FOLDER],
    optional: &[target::ALL, &[EXTRA]],
};

pub const UPDATE_TITLE: Command = Command {
    id: super::Id::Files(Id::UpdateTitle),
    name: "drive +update-title",
    summary: "Rename a file, document, folder or wiki page.",
    example: "larkferry drive +update-title --token TOKEN --type file --title report-2026",
    about: "A file keeps its extension unless --on-extension-mismatch says otherwise. The service cannot rename a \
        mindnote or an old-style doc.",
    operands: &[],
    required: &[],
    optional: &[&[TITLE, NEW_TITLE], target::ALL, &[ON_EXTENSION_MISMATCH]],
};

pub const MEMBER_ADD: Command = Command {
    id: super::Id::Files(Id::MemberAdd),
    name: "drive +member-add",
    summary: "Share a file, document, folder or wiki page with people.",
    example: "larkferry drive +member-add --token TOKEN --type docx --member-type email --member-id ann@example.com --yes",
    about: "Exits 1 if any of the members was not added, and names those in missing_member_ids.",
    operands: &[],
    required: &[target::TOKEN, MEMBER_ID, MEMBER_TYPE],
    optional: &[&[target::TYPE, PERM, PERM_TYPE, MEMBER_KIND, NEED_NOTIFICATION, CONFIRMS_SHARING]],
};

const INSPECTED: Flag =
    Flag { help: "A link; or a token, which needs --type; or FOLDER/PATH.", ..target::URL };
const COPY_NAME: Flag = Flag { help: "The copy's name, of at most 256 bytes.", ..files::NAME };
const COPY_FOLDER: Flag = Flag {
    help: "The folder to put the copy in, or my_space for the top of the Drive.",
    ..files::FOLDER_TOKEN
};
pub const EXTRA: Flag = Flag::new(
    "extra",
    Takes::Value("KEY=VALUE"),
    "An option for the service, such as target_type=docx; may be repeated.",
)
.repeatable();
pub const TITLE: Flag = Flag::new("title", Takes::Value("TEXT"), "The new title. It is required.");
pub const NEW_TITLE: Flag = Flag::new("new-title", Takes::Value("TEXT"), "Another name for --title.");
pub const ON_EXTENSION_MISMATCH: Flag = Flag::new(
    "on-extension-mismatch",
    Takes::Choice(&["keep", "allow"]),
    "For a file: keep (the default) adds a missing extension and refuses another; allow takes the title as it is.",
);
pub const MEMBER_ID: Flag = Flag::new(
    "member-id",
    Takes::Value("ID,..."),
    "Whom to share it with: up to 10 ids, separated by commas.",
);
pub const MEMBER_TYPE: Flag = Flag::new(
    "member-type",
    Takes::Choice(&[
        "email",
        "openid",
        "unionid",
        "userid",
        "openchat",
        "groupid",
        "opendepartmentid",
        "wikispaceid",
        "appid",
    ]),
    "What kind of ids they are.",
);
pub const PERM: Flag = Flag::new(
    "perm",
    Takes::Choice(&["view", "edit", "full_access"]),
    "The right that they get (default view).",
);
pub const PERM_TYPE: Flag = Flag::new(
    "perm-type",
    Takes::Choice(&["container", "single_page"]),
    "For a wiki page: share the pages below it too (the default), or this page alone.",
);
pub const MEMBER_KIND: Flag = Flag::new(
    "member-kind",
    Takes::Choice(&["wiki_space_member", "wiki_space_viewer", "wiki_space_editor"]),
    "For wikispaceid, where it is required: which of the space's people get the right.",
);
pub const NEED_NOTIFICATION: Flag =
    Flag::new("need-notification", Takes::Nothing, "Tell them of it. The bot cannot.");
const CONFIRMS_SHARING: Flag =
    Flag { help: "Confirm the sharing. Nothing is shared without it.", ..files::YES };
