//! Posting, reading, answering and resolving comments.

use super::Id;
use crate::cli::table::{Id::Documents, target};
use crate::cli::{Command, Flag, Takes};

pub const ADD_COMMENT: Command = Command {
    id: Documents(Id::AddComment),
    name: "drive +add-comment",
    summary: "Comment on a document, sheet, slide, Base record or file.",
    example: "larkferry drive +add-comment --doc https://example.feishu.cn/docx/TOKEN --content 'Ready for review'",
    about: "The comment is on the whole document unless --block-id or --selection-with-ellipsis places it. \
        Its text elements may total 10,000 characters, which is checked before any call.",
    operands: &[],
    required: &[COMMENT_DOC, ELEMENTS],
    optional: &[&[TYPE, FULL_COMMENT, ANCHOR_BLOCK, ANCHOR_TEXT, ANCHOR_ROUTE]],
};

pub const LIST_COMMENTS: Command = Command {
    id: Documents(Id::ListComments),
    name: "drive +list-comments",
    summary: "List the comments on a document or file, with their replies.",
    example: "larkferry drive +list-comments --doc https://example.feishu.cn/docx/TOKEN --format pretty",
    about: "Only open comments are listed, unless --solved-status says otherwise. The first reply of a comment \
        is its own text. In a docx, each has an anchor: the words that it is on now, with their line and heading.",
    operands: &[],
    required: &[],
    optional: &[ON, &[SOLVED_STATUS, COMMENT_SCOPE, NEED_REACTION, NEED_RELATION], PAGING],
};

pub const LIST_REPLIES: Command = Command {
    id: Documents(Id::ListReplies),
    name: "drive +list-replies",
    summary: "List the replies in one comment's thread.",
    example: "larkferry drive +list-replies --doc https://example.feishu.cn/docx/TOKEN --comment-id ID",
    about: "",
    operands: &[],
    required: &[COMMENT_ID],
    optional: &[ON, PAGING],
};

pub const ADD_REPLY: Command = Command {
    id: Documents(Id::AddReply),
    name: "drive +add-reply",
    summary: "Reply to a comment.",
    example: "larkferry drive +add-reply --doc https://example.feishu.cn/docx/TOKEN --comment-id ID --content 'Done'",
    about: "A resolved comment takes no replies, and neither does one on the whole document. The text elements \
        may total 10,000 characters. If the service's answer is lost, the thread is read to see whether the \
        reply arrived, so that it is never posted twice.",
    operands: &[],
    required: &[COMMENT_ID, ELEMENTS],
    optional: &[ON],
};

pub const RESOLVE_COMMENT: Command = Command {
    id: Documents(Id::ResolveComment),
    name: "drive +resolve-comment",
    summary: "Mark a comment as resolved.",
    example: "larkferry drive +resolve-comment --doc https://example.feishu.cn/docx/TOKEN --comment-id ID",
    about: "Reply first, since a resolved comment takes no replies.",
    operands: &[],
    required: &[COMMENT_ID],
    optional: &[ON],
};

pub const RESTORE_COMMENT: Command = Command {
    id: Documents(Id::RestoreComment),
    name: "drive +restore-comment",
    summary: "Reopen a comment that was resolved.",
    example: "larkferry drive +restore-comment --doc https://example.feishu.cn/docx/TOKEN --comment-id ID",
    about: "",
    operands: &[],
    required: &[COMMENT_ID],
    optional: &[ON],
};

const ON: &[Flag] = &[THREADS_DOC, target::URL, target::TOKEN, target::TYPE];
const PAGING: &[Flag] = &[PAGE_SIZE, PAGE_TOKEN];

pub const COMMENT_DOC: Flag =
    Flag::new("doc", Takes::Value("LINK"), "The link of what to comment on, or its token with --type.");
pub const THREADS_DOC: Flag =
    Flag::new("doc", Takes::Value("LINK"), "The link of the document or file, or the token of a docx.");
pub const ELEMENTS: Flag = Flag::new(
    "content",
    Takes::Value("TEXT"),
    "Plain text, or a JSON array of text, mention_user and link elements; @FILE reads a file and - reads stdin.",
);
pub const TYPE: Flag = Flag::new(
    "type",
    Takes::Choice(&["doc", "docx", "file", "sheet", "slides", "bitable", "base", "wiki"]),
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
pub const ANCHOR_ROUTE: Flag = Flag::new(
    "api-version",
    Takes::Choice(&["v1", "blocks"]),
    "The route that finds the selection (default blocks).",
);

pub const COMMENT_ID: Flag =
    Flag::new("comment-id", Takes::Value("ID"), "The comment, as drive +list-comments names it.");
pub const SOLVED_STATUS: Flag = Flag::new(
    "solved-status",
    Takes::Choice(&["false", "true", "all"]),
    "List the open comments (false, the default), the resolved ones (true), or both.",
);
pub const COMMENT_SCOPE: Flag = Flag::new(
    "comment-scope",
    Takes::Choice(&["all", "whole", "partial"]),
    "List only the comments on the whole document, or only those on a part of it (default all).",
);
pub const NEED_REACTION: Flag =
    Flag::new("need-reaction", Takes::Nothing, "Add the reactions to each reply.");
pub const NEED_RELATION: Flag =
    Flag::new("need-relation", Takes::Nothing, "Add the block that each comment of a docx is anchored to.");
pub const PAGE_SIZE: Flag =
    Flag::new("page-size", Takes::Value("N"), "List up to N, from 1 to 100 (default 50).");
pub const PAGE_TOKEN: Flag =
    Flag::new("page-token", Takes::Value("TOKEN"), "Go on from the page_token of an earlier run.");
