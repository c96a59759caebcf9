//! A path in one of the lists of `+verify` and `+restore`.

use std::fmt::{self, Display};
use std::path::Path;

use serde::Serialize;

use crate::commands::shared::link_file::LinkFile;
use crate::env::Env;
use crate::error::Result;
use crate::exclude::{Excludes, IGNORE_FILE, Sources};
use crate::lark::NodeType;
use crate::manifest::LeftOut;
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

/// Those of `files` that no ignore rule explains.
pub fn not_ignored<'a>(
    env: &Env,
    root: &Path,
    files: &'a [RelPath],
) -> Result<impl Iterator<Item = &'a RelPath> + use<'a>> {
    let excludes =
        Excludes::load(env, root, Sources { saved: LinkFile::saved_excludes(root)?, ..Sources::default() })?;
    Ok(files
        .iter()
        .filter(move |file| file.name() != IGNORE_FILE && excludes.covering(file, false).is_none()))
}
