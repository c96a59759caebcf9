//! Commands for one file or folder, and the generic `api`.

mod api;
mod api_form;
mod api_path;
mod copy;
mod create_folder;
mod delete;
mod download;
mod inspect;
mod item;
mod list;
mod member_add;
mod move_item;
mod prune;
mod search;
mod search_filter;
mod taken_name;
mod update_title;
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
        Id::Prune => Handler::Service(&[scopes::LIST], prune::run),
        Id::ListFiles => Handler::Service(&[scopes::LIST], list::run),
        Id::Search => Handler::Service(&[scopes::SEARCH], search::run),
        Id::Inspect => Handler::Service(&[], inspect::run),
        Id::Copy => Handler::Service(&[scopes::COPY], copy::run),
        // The scope depends on the item's type, and the service names it.
        Id::UpdateTitle => Handler::Service(&[], update_title::run),
        Id::MemberAdd => Handler::Service(&[scopes::GRANT], member_add::run),
        Id::Api => Handler::Service(&[], api::run),
    }
}
