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
pub const COPY: Scope = Scope(&["docs:document:copy", "drive:drive"]);
pub const GRANT: Scope = Scope(&[
    "docs:permission.member:create",
    "drive:drive",
    "docs:permission.member",
    "drive:file",
    "wiki:wiki",
    "bitable:app",
    "bitable:bitable",
    "docs:doc",
    "sheets:spreadsheet",
]);
pub const EXPORT: Scope = Scope(&["docs:document:export", "drive:export:readonly"]);
pub const MARKDOWN: Scope = Scope(&["docs:document.content:read"]);
pub const WIKI_NODE: Scope = Scope(&["wiki:node:read", "wiki:wiki:readonly", "wiki:wiki"]);
pub const WIKI_CHILDREN: Scope = Scope(&["wiki:node:retrieve", "wiki:wiki:readonly", "wiki:wiki"]);
pub const DOCX_READ: Scope = Scope(&["docx:document:readonly", "docx:document"]);
pub const DOCX_WRITE: Scope = Scope(&["docx:document:write_only", "docx:document"]);
pub const COMMENT_CREATE: Scope = Scope(&[
    "docs:document.comment:create",
    "drive:drive",
    "docs:document.comment:write_only",
    "drive:drive:readonly",
    "docs:doc",
    "sheets:spreadsheet",
    "docs:doc:readonly",
    "sheets:spreadsheet:readonly",
]);
pub const COMMENT_WRITE: Scope = Scope(&[
    "docs:document.comment:write_only",
    "drive:drive",
    "docs:document.comment:update",
    "docs:document.comment:create",
    "drive:drive:readonly",
    "docs:doc",
    "sheets:spreadsheet",
    "docs:doc:readonly",
    "sheets:spreadsheet:readonly",
]);
pub const COMMENT_READ: Scope = Scope(&[
    "docs:document.comment:read",
    "drive:drive",
    "drive:drive:readonly",
    "docs:doc",
    "sheets:spreadsheet",
    "docs:doc:readonly",
    "sheets:spreadsheet:readonly",
]);
pub const DOCX_CREATE: Scope = Scope(&["docx:document:create", "docx:document"]);
pub const MEDIA_UPLOAD: Scope =
    Scope(&["docs:document.media:upload", "drive:drive", "bitable:app", "docs:doc", "sheets:spreadsheet"]);
pub const MEDIA_DOWNLOAD: Scope = Scope(&[
    "docs:document.media:download",
    "drive:drive:readonly",
    "drive:drive",
    "bitable:app",
    "bitable:app:readonly",
    "docs:doc",
    "sheets:spreadsheet",
    "docs:doc:readonly",
    "sheets:spreadsheet:readonly",
]);
pub const IMPORT: Scope = Scope(&["docs:document:import", "drive:drive"]);
pub const SEARCH: Scope = Scope(&["search:docs:read"]);
pub const WIKI_SPACES: Scope = Scope(&["wiki:space:retrieve", "wiki:wiki", "wiki:wiki:readonly"]);
pub const WIKI_SPACE: Scope = Scope(&["wiki:space:read", "wiki:wiki", "wiki:wiki:readonly"]);
pub const WIKI_CREATE: Scope = Scope(&["wiki:node:create", "wiki:wiki"]);
pub const WIKI_UPDATE: Scope = Scope(&["wiki:node:update", "wiki:wiki"]);
pub const WIKI_MOVE: Scope = Scope(&["wiki:node:move", "wiki:wiki", "wiki:wiki:readonly"]);
/// The vendor lists no narrower one for deleting blocks.
const DOCX_DELETE: Scope = Scope(&["docx:document"]);
pub const WHITEBOARD: Scope = Scope(&["board:whiteboard:node:read"]);

/// What a login asks for unless told otherwise.
pub const ALL: &[Scope] = &[
    LIST,
    METADATA,
    DOWNLOAD,
    UPLOAD,
    CREATE_FOLDER,
    DELETE,
    MOVE,
    GRANT,
    EXPORT,
    MARKDOWN,
    WIKI_NODE,
    WIKI_CHILDREN,
    DOCX_READ,
    DOCX_WRITE,
    COMMENT_CREATE,
    COMMENT_WRITE,
    COMMENT_READ,
    COPY,
    DOCX_CREATE,
    MEDIA_UPLOAD,
    MEDIA_DOWNLOAD,
    IMPORT,
    SEARCH,
    WIKI_SPACES,
    WIKI_SPACE,
    WIKI_CREATE,
    WIKI_UPDATE,
    WIKI_MOVE,
    DOCX_DELETE,
    WHITEBOARD,
];

/// The part of `ALL` that an app which only mirrors files and edits documents will have.
pub const BASIC: &[Scope] = ALL.split_at(16).0;

/// Without it a login gets no refresh token, and ends with its first access token.
pub const OFFLINE: &str = "offline_access";

impl Scope {
    pub fn narrowest(self) -> &'static str {
        self.0.first().copied().unwrap_or_default()
    }

    /// `granted` is separated by spaces.
    pub fn is_met_by(self, granted: &str) -> bool {
        granted.split_whitespace().any(|name| self.0.contains(&name))
    }
}

/// Of scopes that each open an endpoint, the one to ask for. The service lists the widest first.
pub fn narrowest_of(alternatives: &[String]) -> Option<&str> {
    let ours =
        ALL.iter().map(|scope| scope.narrowest()).find(|ours| alternatives.iter().any(|name| name == ours));
    ours.or(alternatives.last().map(String::as_str))
}
