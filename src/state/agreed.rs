//! One record of the base: what both sides held at a path when they last agreed.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::fingerprint::Digest;
use crate::lark::{Timestamp, Token};
use crate::rel_path::RelPath;

pub type BaseTree = BTreeMap<RelPath, Agreed>;
pub type BaseEdit = (RelPath, Option<Agreed>);

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Agreed {
    File {
        token: Token,
        digest: Digest,
    },
    Folder {
        token: Token,
    },
    Export {
        token: Token,
        digest: Digest,
        /// The document's, if it had settled.
        time: Option<Timestamp>,
        /// The wiki page that shows the document.
        node: Option<Token>,
    },
}

impl Agreed {
    pub fn token(&self) -> &Token {
        let (Agreed::File { token, .. } | Agreed::Folder { token } | Agreed::Export { token, .. }) = self;
        token
    }

    pub fn digest(&self) -> Option<Digest> {
        match self {
            Agreed::File { digest, .. } | Agreed::Export { digest, .. } => Some(*digest),
            Agreed::Folder { .. } => None,
        }
    }

    pub fn is_export(&self) -> bool {
        matches!(self, Agreed::Export { .. })
    }
}
