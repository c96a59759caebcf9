//! Reading, editing and creating a document's text.

use super::{DOC, Id};
use crate::cli::table::Id::Documents;
use crate::cli::{Command, Flag, Takes};

pub const FETCH: Command = Command {
    id: Documents(Id::Fetch),
    name: "docs +fetch",
    summary: "Print a document, or one section of it, as XML or Markdown.",
    example: "larkferry docs +fetch --doc https://example.feishu.cn/docx/TOKEN --api-version blocks",
    about: "--api-version blocks gives the Markdown that docs +update --mode selects from, and the revision that its \
        --base-revision takes. --outline, --selection-by-title, --offset and --limit choose that route too. With none \
        of these, the v2 route gives XML or its own Markdown.",
    operands: &[],
    required: &[DOC],
    optional: &[&[API_VERSION, OUTLINE, SECTION], SLICE, FETCH_V2],
};

pub const UPDATE: Command = Command {
    id: Documents(Id::Update),
    name: "docs +update",
    summary: "Edit a document, or preview what an edit would do.",
    example: "larkferry docs +update --doc https://example.feishu.cn/docx/TOKEN --mode append --markdown @notes.md",
    about: "--mode edits by selection, through the block API. It writes only what differs, keeps comments attached, \
        previews exactly, and can be taken back with docs +undo. If it fails halfway, the same command finishes it. \
        --api-version v1 or v2 has the service make the edit instead, with none of these safeguards. --command edits \
        by block id or exact text, on the v2 route.",
    operands: &[],
    required: &[DOC],
    optional: &[&[PREVIEW, EXPECT_MATCHES, API_VERSION], BY_MODE, BY_COMMAND],
};

pub const UNDO: Command = Command {
    id: Documents(Id::Undo),
    name: "docs +undo",
    summary: "Take back this machine's last edit of a document, or a range of its revisions.",
    example: "larkferry docs +undo --doc https://example.feishu.cn/docx/TOKEN --preview",
    about: "Later edits stay. If one of them changed the same words, nothing is written. What cannot be made again, \
        such as a whiteboard, is named, and the exit code is then 1.",
    operands: &[],
    required: &[DOC],
    optional: &[&[UNDO_PREVIEW, FROM, TO, ALLOW_LOSS]],
};

pub const CREATE: Command = Command {
    id: Documents(Id::Create),
    name: "docs +create",
    summary: "Create a document from XML or Markdown.",
    example: "larkferry docs +create --title 'Weekly notes' --doc-format markdown --content @notes.md",
    about: "Give --content, --title or both. Local images that the content names are uploaded. --content \
        and --parent-token replace lark-cli's old --markdown, --folder-token and --wiki-node. Each run makes a \
        new document; to keep one document in step with a file, use drive +push --pages.",
    operands: &[],
    required: &[],
    optional: &[&[TITLE, CONTENT, DOC_FORMAT, PARENT_TOKEN, PARENT_POSITION, CREATE_ROUTE]],
};

pub const SLICE: &[Flag] = &[OFFSET, LIMIT];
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
pub const BY_MODE: &[Flag] =
    &[MODE, MARKDOWN, SELECTION, SELECTION_BY_TITLE, NEW_TITLE, KEEP_HEADING, BASE_REVISION, ALLOW_LOSS];
pub const BY_COMMAND: &[Flag] = &[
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

pub const API_VERSION: Flag = Flag::new(
    "api-version",
    Takes::Choice(&["v1", "v2", "blocks"]),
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

pub const OFFSET: Flag = Flag::new("offset", Takes::Value("N"), "v1, blocks: skip this many characters.");
pub const LIMIT: Flag =
    Flag::new("limit", Takes::Value("N"), "v1, blocks: fetch at most this many characters.");
pub const SECTION: Flag = Flag::new(
    "selection-by-title",
    Takes::Value("HEADING"),
    "blocks: fetch only a heading such as '## Plan' and its section.",
);
pub const OUTLINE: Flag =
    Flag::new("outline", Takes::Nothing, "blocks: list only the headings, with their lines and sizes.");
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

pub const PREVIEW: Flag = Flag::new(
    "preview",
    Takes::Nothing,
    "Show the matches, the diff, the warnings and what would be destroyed, and write nothing.",
);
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
    "The kind of an edit by selection. All but append and overwrite need a selection.",
);
pub const MARKDOWN: Flag = Flag::new(
    "markdown",
    Takes::Value("TEXT"),
    "With --mode: the new text; @FILE reads a file and - reads stdin.",
);
pub const SELECTION: Flag = Flag::new(
    "selection-with-ellipsis",
    Takes::Value("TEXT"),
    r"With --mode: select this exact text, or start...end. Write \.\.\. for three real dots.",
);
pub const SELECTION_BY_TITLE: Flag = Flag::new(
    "selection-by-title",
    Takes::Value("HEADING"),
    "With --mode: select a heading such as '## Plan' and its section.",
);
pub const NEW_TITLE: Flag =
    Flag::new("new-title", Takes::Value("TITLE"), "With --mode: also rename the document.");
pub const KEEP_HEADING: Flag = Flag::new(
    "keep-heading",
    Takes::Nothing,
    "blocks: replace or delete only the body of the section that --selection-by-title selects.",
);
pub const BASE_REVISION: Flag = Flag::new(
    "base-revision",
    Takes::Value("N"),
    "blocks: the revision that the text was written against. Changes made since are kept.",
);
pub const ALLOW_LOSS: Flag = Flag::new(
    "allow-loss",
    Takes::Nothing,
    "blocks: write even if that detaches an open comment or destroys a block that cannot be rebuilt.",
);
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

pub const UNDO_PREVIEW: Flag =
    Flag::new("preview", Takes::Nothing, "Show the diff and what cannot be restored, and write nothing.");
pub const FROM: Flag = Flag::new(
    "from",
    Takes::Value("N"),
    "Undo what happened after this revision, such as an edit's revision_before.",
);
pub const TO: Flag = Flag::new(
    "to",
    Takes::Value("N"),
    "With --from: the last revision to undo, such as an edit's revision_id.",
);

pub const TITLE: Flag =
    Flag::new("title", Takes::Value("TITLE"), "The title, if the content does not give one.");
pub const PARENT_TOKEN: Flag = Flag::new(
    "parent-token",
    Takes::Value("TOKEN"),
    "The folder or wiki page to create it in (default the top of the Drive).",
);
pub const PARENT_POSITION: Flag =
    Flag::new("parent-position", Takes::Choice(&["my_library"]), "Create it in the user's personal wiki.");
const CREATE_ROUTE: Flag = Flag::new(
    "api-version",
    Takes::Choice(&["v2"]),
    "Accepted for lark-cli's scripts; v2 is the only route.",
);
