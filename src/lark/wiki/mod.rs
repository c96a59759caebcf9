//! Wiki pages. A page is a node in a tree, and stands for a document or file with a token of its own.

mod node;
mod read;
mod request;
mod spaces;
mod write;

pub use node::WikiNode;
pub use read::{children_call, node_call};
pub use request::{Excerpt, MAX_PAGE_SIZE, Span, is_missing};
pub use spaces::{MY_LIBRARY, WikiSpace, space_call, spaces_call};
pub use write::{Arrival, NewNode};
