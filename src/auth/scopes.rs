//! The permissions that our calls need.

/// Scopes of which any one opens an endpoint. The first is the narrowest, and the one to ask for.
#[derive(Clone, Copy, Debug)]
pub struct Scope(pub &'static [&'static str]);

pub const LIST: Scope = Scope(&["space:document:retrieve", "drive:drive:readonly", "drive:drive"]);
pub const METADATA: Scope = Scope(&["drive:drive.metadata:readonly", "drive:drive"]);
pub const DOWNLOAD: Scope = Scope(&[
    "drive:file:download",
    "drive:file:readonly",
    "drive:file",
    "drive:drive:readonly",
    "drive:drive",
]);
pub const UPLOAD: Scope = Scope(&["drive:file:upload", "drive:file", "drive:drive"]);
pub const CREATE_FOLDER: Scope = Scope(&["space:folder:create", "drive:drive"]);
pub const DELETE: Scope = Scope(&["space:document:delete", "drive:drive"]);
pub const MOVE: Scope = Scope(&["space:document:move", "drive:drive"]);
pub const GRANT: Scope = Scope(&["docs:permission.member:create", "drive:drive"]);
pub const EXPORT: Scope = Scope(&["docs:document:export", "drive:export:readonly"]);
pub const MARKDOWN: Scope = Scope(&["docs:document.content:read"]);
pub const WIKI_NODE: Scope = Scope(&["wiki:node:read", "wiki:wiki:readonly", "wiki:wiki"]);
pub const WIKI_CHILDREN: Scope = Scope(&["wiki:node:retrieve", "wiki:wiki:readonly", "wiki:wiki"]);
pub const DOCX_READ: Scope = Scope(&["docx:document:readonly", "docx:document"]);
pub const DOCX_WRITE: Scope = Scope(&["docx:document:write_only", "docx:document"]);
pub const COMMENT_CREATE: Scope = Scope(&["docs:document.comment:create", "drive:drive"]);
pub const COMMENT_WRITE: Scope = Scope(&["docs:document.comment:write_only", "drive:drive"]);
