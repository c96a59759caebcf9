//! The commands for a document's text, its media and its comments.

pub mod comments;
pub mod media;
pub mod text;

use crate::cli::{Command, Flag, Takes};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Id {
    Fetch,
    Update,
    Undo,
    Create,
    InsertMedia,
    DownloadMedia,
    AddComment,
    ListComments,
    ListReplies,
    AddReply,
    ResolveComment,
    RestoreComment,
}

pub const COMMANDS: &[Command] = &[
    text::FETCH,
    text::UPDATE,
    text::UNDO,
    text::CREATE,
    media::INSERT,
    media::DOWNLOAD,
    comments::ADD_COMMENT,
    comments::LIST_COMMENTS,
    comments::LIST_REPLIES,
    comments::ADD_REPLY,
    comments::RESOLVE_COMMENT,
    comments::RESTORE_COMMENT,
];

pub const DOC: Flag = Flag::new("doc", Takes::Value("LINK"), "The document's link, wiki link or token.");
