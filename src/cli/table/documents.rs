//! `drive +add-comment`, `docs +fetch` and `docs +update`.

use crate::cli::{Command, Flag, Takes};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Id {
    AddComment,
    Fetch,
    Update,
}

pub const COMMANDS: &[Command] = &[ADD_COMMENT, FETCH, UPDATE];

pub const ADD_COMMENT: Command = Command {
    id: super::Id::Documents(Id::AddComment),
    name: "drive +add-comment",
    summary: "Comment on a document, sheet, slide, Base record or file.",
    example: r#"larkferry drive +add-comment --doc https://example.feishu.cn/docx/TOKEN --content '[{"type":"text","text":"Ready for review"}]'"#,
    about: "The comment is on the whole document unless --block-id or --selection-with-ellipsis places it. \
        Its text elements may total 10,000 characters, which is checked before any call.",
    operands: &[],
    required: &[COMMENT_DOC, ELEMENTS],
    optional: &[&[TYPE, FULL_COMMENT, ANCHOR_BLOCK, ANCHOR_TEXT]],
};

pub const FETCH: Command = Command {
    id: super::Id::Documents(Id::Fetch),
    name: "docs +fetch",
    summary: "Print a document as XML or Markdown.",
    example: "larkferry docs +fetch --doc https://example.feishu.cn/docx/TOKEN --doc-format markdown",
    about: "The v2 route is the default. --api-version v1, --offset or --limit chooses the v1 route, whose \
        Markdown is what the selections of docs +update --mode refer to.",
    operands: &[],
    required: &[DOC],
    optional: &[&[API_VERSION], FETCH_V1, FETCH_V2],
};

pub const UPDATE: Command = Command {
    id: super::Id::Documents(Id::Update),
    name: "docs +update",
    summary: "Edit a document, or preview what an edit would touch.",
    example: "larkferry docs +update --doc https://example.feishu.cn/docx/TOKEN --mode append --markdown @notes.md",
    about: "--mode edits by selection, on the v1 route. --command edits by block id or exact text, on the v2 \
        route. With --api-version v2, the modes that are a single v2 command are translated.\n\n\
        An edit is never sent twice, and one that the service reports as failed or partial exits 1.",
    operands: &[],
    required: &[DOC],
    optional: &[&[PREVIEW, EXPECT_MATCHES, API_VERSION], UPDATE_V1, UPDATE_V2],
};

pub const FETCH_V1: &[Flag] = &[OFFSET, LIMIT];
pub const FETCH_V2: &[Flag] = &[
    DOC_FORMAT,
    REVISION_ID,
    DETAIL,
    SCOPE,
    START_BLOCK_ID,
    END_BLOCK_ID,
    KEYWORD,
    CONTEXT_BEFORE,
    CONTEXT_AFTER,
    MAX_DEPTH,
];
pub const UPDATE_V1: &[Flag] = &[MODE, MARKDOWN, SELECTION, SELECTION_BY_TITLE, NEW_TITLE];
pub const UPDATE_V2: &[Flag] = &[
    COMMAND,
    CONTENT,
    DOC_FORMAT,
    PATTERN,
    BLOCK_ID,
    START_BLOCK_ID,
    END_BLOCK_ID,
    SRC_BLOCK_IDS,
    REVISION_ID,
];

pub const COMMENT_DOC: Flag =
    Flag::new("doc", Takes::Value("LINK"), "The link of what to comment on, or its token with --type.");
pub const ELEMENTS: Flag = Flag::new(
    "content",
    Takes::Value("JSON"),
    "An array of text, mention_user and link elements; @FILE reads a file and - reads stdin.",
);
pub const TYPE: Flag = Flag::new(
    "type",
    Takes::Choice(&["doc", "docx", "file", "sheet", "slides", "bitable", "base"]),
    "What a bare token stands for.",
);
pub const FULL_COMMENT: Flag =
    Flag::new("full-comment", Takes::Nothing, "Comment on the whole document (the default).");
pub const ANCHOR_BLOCK: Flag = Flag::new(
    "block-id",
    Takes::Value("ID"),
    "Comment on a block; SHEET!D6 in a sheet, KIND!ID in slides, TABLE!RECORD!VIEW in a Base.",
);
pub const ANCHOR_TEXT: Flag = Flag::new(
    "selection-with-ellipsis",
    Takes::Value("TEXT"),
    "Comment on the one block that holds this text, or start...end.",
);

pub const DOC: Flag = Flag::new("doc", Takes::Value("LINK"), "The document's link, wiki link or token.");
pub const API_VERSION: Flag = Flag::new(
    "api-version",
    Takes::Choice(&["v1", "v2"]),
    "The route to use, where the other flags do not decide it.",
);
pub const DOC_FORMAT: Flag = Flag::new(
    "doc-format",
    Takes::Choice(&["xml", "markdown"]),
    "v2: the form of the content (default xml).",
);
pub const REVISION_ID: Flag =
    Flag::new("revision-id", Takes::Value("N"), "v2: the revision to work on (default -1, the latest).");
pub const START_BLOCK_ID: Flag =
    Flag::new("start-block-id", Takes::Value("ID"), "v2: the first block of a range or section.");
pub const END_BLOCK_ID: Flag =
    Flag::new("end-block-id", Takes::Value("ID"), "v2: the last block of a range; -1 is the document's end.");

pub const OFFSET: Flag = Flag::new("offset", Takes::Value("N"), "v1: skip this many characters.");
pub const LIMIT: Flag = Flag::new("limit", Takes::Value("N"), "v1: fetch at most this many characters.");
pub const DETAIL: Flag = Flag::new(
    "detail",
    Takes::Choice(&["simple", "with-ids", "full"]),
    "v2: add block ids to the XML, or ids and styles too (default simple).",
);
pub const SCOPE: Flag = Flag::new(
    "scope",
    Takes::Choice(&["full", "outline", "section", "range", "keyword"]),
    "v2: the part to fetch (default full).",
);
pub const KEYWORD: Flag = Flag::new(
    "keyword",
    Takes::Value("TEXT"),
    "v2: what --scope keyword looks for; | separates alternatives.",
);
pub const CONTEXT_BEFORE: Flag =
    Flag::new("context-before", Takes::Value("N"), "v2: also fetch this many blocks before the part.");
pub const CONTEXT_AFTER: Flag =
    Flag::new("context-after", Takes::Value("N"), "v2: also fetch this many blocks after the part.");
pub const MAX_DEPTH: Flag =
    Flag::new("max-depth", Takes::Value("N"), "v2: the levels of the part to fetch (default -1, all).");

pub const PREVIEW: Flag =
    Flag::new("preview", Takes::Nothing, "Show the matches and the expected diff, and write nothing.");
pub const EXPECT_MATCHES: Flag = Flag::new(
    "expect-matches",
    Takes::Value("N"),
    "Fetch first, and write only if the selection matches exactly N times.",
);
pub const MODE: Flag = Flag::new(
    "mode",
    Takes::Choice(&[
        "append",
        "overwrite",
        "replace_range",
        "replace_all",
        "insert_before",
        "insert_after",
        "delete_range",
    ]),
    "v1: the kind of edit. All but append and overwrite need a selection.",
);
pub const MARKDOWN: Flag =
    Flag::new("markdown", Takes::Value("TEXT"), "v1: the new text; @FILE reads a file and - reads stdin.");
pub const SELECTION: Flag = Flag::new(
    "selection-with-ellipsis",
    Takes::Value("TEXT"),
    r"v1: select this exact text, or start...end. Write \.\.\. for three real dots.",
);
pub const SELECTION_BY_TITLE: Flag = Flag::new(
    "selection-by-title",
    Takes::Value("HEADING"),
    "v1: select a heading such as '## Plan' and its section.",
);
pub const NEW_TITLE: Flag = Flag::new("new-title", Takes::Value("TITLE"), "v1: also rename the document.");
pub const COMMAND: Flag = Flag::new(
    "command",
    Takes::Choice(&[
        "str_replace",
        "append",
        "overwrite",
        "block_insert_after",
        "block_replace",
        "block_delete",
        "block_copy_insert_after",
        "block_move_after",
    ]),
    "v2: the kind of edit.",
);
pub const CONTENT: Flag =
    Flag::new("content", Takes::Value("TEXT"), "v2: the new content; @FILE reads a file and - reads stdin.");
pub const PATTERN: Flag = Flag::new(
    "pattern",
    Takes::Value("TEXT"),
    "v2: the exact text that str_replace replaces. It must be unique.",
);
pub const BLOCK_ID: Flag = Flag::new(
    "block-id",
    Takes::Value("IDS"),
    "v2: the blocks to act on, separated by commas; 0 is the document's start and -1 its end.",
);
pub const SRC_BLOCK_IDS: Flag =
    Flag::new("src-block-ids", Takes::Value("IDS"), "v2: the blocks to copy or move, separated by commas.");
