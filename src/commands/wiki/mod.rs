//! The `wiki` commands.

mod create_node;
mod get_node;
mod listed;
mod lists;
mod space;

use super::Handler;
use crate::auth::scopes;
use crate::cli::table::wiki::Id;

pub fn handler(id: Id) -> Handler {
    match id {
        Id::ListSpaces => Handler::Service(&[scopes::WIKI_SPACES], lists::spaces),
        Id::ListNodes => Handler::Service(&[scopes::WIKI_CHILDREN], lists::nodes),
        Id::GetNode => Handler::Service(&[scopes::WIKI_NODE], get_node::run),
        Id::CreateNode => Handler::Service(&[scopes::WIKI_CREATE], create_node::run),
    }
}
