//! Commands for one file or folder, and the generic `api`.

mod api;
mod api_path;
mod create_folder;
mod delete;
mod download;
mod item;
mod list;
mod move_item;
mod upload;

use super::Handler;
use crate::auth::scopes;
use crate::cli::table::files::Id;

pub fn handler(id: Id) -> Handler {
    match id {
        Id::Upload => Handler::Service(&[scopes::UPLOAD], upload::run),
        Id::Download => Handler::Service(&[scopes::DOWNLOAD], download::run),
        Id::Export => super::export::EXPORT,
        Id::CreateFolder => Handler::Service(&[scopes::CREATE_FOLDER], create_folder::run),
        Id::Move => Handler::Service(&[scopes::MOVE], move_item::run),
        Id::Delete => Handler::Service(&[scopes::DELETE], delete::run),
        Id::ListFiles => Handler::Service(&[scopes::LIST], list::run),
        Id::Api => Handler::Service(&[], api::run),
    }
}
