//! A path in one of the lists of `+verify` and `+restore`.

use std::fmt::{self, Display};
use std::path::Path;

use serde::Serialize;

use crate::error::Result;
use crate::lark::NodeType;
use crate::manifest::LeftOut;
use crate::mirror::{Excludes, IGNORE_FILE};
use crate::rel_path::RelPath;

#[derive(Serialize)]
pub struct Listed {
    pub rel_path: RelPath,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<Box<str>>,
    #[serde(rename = "type", skip_serializing_if = "Option::is_none")]
    pub node_type: Option<NodeType>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
}

impl Listed {
    pub fn at(path: &RelPath) -> Listed {
        Listed { rel_path: path.clone(), reason: None, node_type: None, error: None }
    }
}

impl From<&LeftOut> for Listed {
    fn from(item: &LeftOut) -> Listed {
        Listed { reason: Some(item.reason.clone()), node_type: item.node_type, ..Listed::at(&item.path) }
    }
}

impl Display for Listed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.reason {
            Some(reason) => write!(f, "{} ({})", self.rel_path, reason.replace('_', " ")),
            None => write!(f, "{}", self.rel_path),
        }
    }
}

/// Those of `files` that the directory's `.larkignore` does not explain.
pub fn not_ignored<'a>(
    root: &Path,
    files: &'a [RelPath],
) -> Result<impl Iterator<Item = &'a RelPath> + use<'a>> {
    let excludes = Excludes::load(root, &[], &[])?;
    Ok(files.iter().filter(move |file| {
        file.as_str() != IGNORE_FILE
            && !excludes.matches(file, false)
            && !file.ancestors().any(|dir| excludes.matches(&dir, true))
    }))
}
