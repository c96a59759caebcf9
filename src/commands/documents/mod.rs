//! The commands for a document's text, its media and its comments.

mod change;
mod comments;
mod content;
mod create;
mod doc;
mod fetch;
mod flags;
mod images;
mod journal;
mod media_download;
mod media_insert;
mod placeholders;
mod revisions;
mod undo;
mod update;
mod writer;

use super::Handler;
use crate::auth::scopes::{
    COMMENT_CREATE, COMMENT_READ, COMMENT_WRITE, DOCX_CREATE, DOCX_READ, DOCX_WRITE, MEDIA_UPLOAD,
};
use crate::cli::table::documents::Id;

pub fn handler(id: Id) -> Handler {
    match id {
        Id::Fetch => Handler::Service(&[DOCX_READ], fetch::run),
        Id::Update => Handler::Service(&[DOCX_READ], update::run),
        Id::Undo => Handler::Service(&[DOCX_READ], undo::run),
        Id::Create => Handler::Service(&[DOCX_CREATE], create::run),
        Id::InsertMedia => Handler::Service(&[DOCX_READ, DOCX_WRITE, MEDIA_UPLOAD], media_insert::run),
        Id::DownloadMedia => Handler::Service(&[], media_download::run),
        Id::AddComment => Handler::Service(&[COMMENT_CREATE, COMMENT_WRITE], comments::add::run),
        Id::ListComments => Handler::Service(&[COMMENT_READ], comments::list::comments),
        Id::ListReplies => Handler::Service(&[COMMENT_READ], comments::list::replies),
        Id::AddReply => Handler::Service(&[COMMENT_CREATE], comments::reply::run),
        Id::ResolveComment => Handler::Service(&[COMMENT_WRITE], comments::resolve::resolve),
        Id::RestoreComment => Handler::Service(&[COMMENT_WRITE], comments::resolve::restore),
    }
}
