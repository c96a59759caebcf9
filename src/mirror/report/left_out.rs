//! What a run passed by, so that nothing is left out in silence.

use serde::{Deserialize, Serialize};

use crate::lark::{NodeType, Token};
use crate::manifest;
use crate::rel_path::RelPath;

#[derive(Clone, Debug, Serialize)]
pub struct LeftOut {
    pub rel_path: RelPath,
    pub reason: LeftOutReason,
    #[serde(rename = "type", skip_serializing_if = "Option::is_none")]
    pub node_type: Option<NodeType>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub file_token: Option<Token>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum LeftOutReason {
    Symlink,
    SpecialFile,
    NotUtf8,
    Nameless,
    Shortcut,
    /// An online document of a type that `--export` does not name.
    Document,
    /// An online document of a type that the service cannot export.
    NotExportable,
    /// A namesake that `--on-duplicate-remote` passed over, or the local file that was made of one.
    Duplicate,
    /// A recorded page or its image, in a run without `--pages`.
    Page,
    /// A plain `.md` file on Drive, in a run with `--pages`.
    MarkdownFile,
    ConflictCopy,
    /// A page of a site whose front matter says so.
    Draft,
    /// A repository's own data, or credentials.
    Private,
    /// An export that someone has edited here, which no run sends.
    EditedExport,
    /// The rest are for backups. It is no longer shared with this identity.
    Hidden,
    /// The backup has no copy of it, or an older one.
    NotPulled,
    LinkInTheWay,
    /// A page has only the line that names it.
    Whiteboard,
    EmbeddedSheet,
    EmbeddedBlock,
}

impl LeftOut {
    pub fn new(path: &RelPath, reason: LeftOutReason) -> LeftOut {
        LeftOut { rel_path: path.clone(), reason, node_type: None, file_token: None }
    }
}

impl LeftOutReason {
    /// As reports and manifests spell it.
    pub fn word(self) -> Box<str> {
        serde_json::json!(self).as_str().unwrap_or_default().into()
    }

    pub fn of_word(word: &str) -> Option<LeftOutReason> {
        serde_json::from_value(word.into()).ok()
    }

    pub fn in_manifest(self, path: &RelPath) -> manifest::LeftOut {
        manifest::LeftOut { path: path.clone(), reason: self.word(), node_type: None, token: None }
    }

    pub fn is_only_of_backups(self) -> bool {
        use LeftOutReason::{EmbeddedBlock, EmbeddedSheet, Hidden, LinkInTheWay, NotPulled, Whiteboard};
        matches!(self, Hidden | NotPulled | LinkInTheWay | Whiteboard | EmbeddedSheet | EmbeddedBlock)
    }

    /// Whether every run warns of it anyway.
    pub fn has_its_own_warning(self) -> bool {
        matches!(self, LeftOutReason::NotUtf8 | LeftOutReason::Nameless | LeftOutReason::EditedExport)
    }

    /// What they are, and what would bring them.
    pub fn explain(self) -> &'static str {
        match self {
            LeftOutReason::Symlink => "symlink(s), which are never followed",
            LeftOutReason::SpecialFile => "socket(s), pipe(s) or device(s)",
            LeftOutReason::NotUtf8 => "name(s) that are not UTF-8; rename them",
            LeftOutReason::Nameless => "item(s) with no name; name them on Drive",
            LeftOutReason::Shortcut => "shortcut(s), which are never followed",
            LeftOutReason::Document => {
                "online document(s); `drive +pull --export all` or --pages brings them"
            }
            LeftOutReason::NotExportable => "online document(s) of a type that has no export",
            LeftOutReason::Duplicate => {
                "duplicate(s); `drive +pull --on-duplicate-remote keep-all` brings them"
            }
            LeftOutReason::Page => "page(s) and their images; --pages brings them",
            LeftOutReason::MarkdownFile => "Markdown file(s) on Drive; a run without --pages brings them",
            LeftOutReason::Private => {
                "private path(s), which stay where they are unless a rule such as !.env names them"
            }
            LeftOutReason::EditedExport => "edited export(s), which are never uploaded",
            LeftOutReason::Draft => "draft(s)",
            LeftOutReason::ConflictCopy => "conflict copies of pages, which stay local",
            LeftOutReason::Hidden => "what is hidden from this identity; share it again, or exclude it",
            LeftOutReason::NotPulled => "what was skipped; --if-exists overwrite brings it",
            LeftOutReason::LinkInTheWay => "item(s) at whose path a link or special file stands",
            LeftOutReason::Whiteboard | LeftOutReason::EmbeddedSheet | LeftOutReason::EmbeddedBlock => {
                "block(s) that Markdown cannot hold"
            }
        }
    }
}
