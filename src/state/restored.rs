//! What restores into one target have done, by the token that each item had when it was pulled. It lets the next
//! run go on after a kill, and know a restored item that has since been renamed or moved.

use serde::{Deserialize, Serialize};

use super::State;
use super::key::JobKey;
use super::store::{Layout, Store};
use crate::lark::Token;

pub type RestoreRecords<'a> = Store<'a, Subject, Restored>;

/// What a record is about.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(into = "String", from = "String")]
pub enum Subject {
    /// An item, by its token in the backup.
    Item(Token),
    /// One version of an item, which is restored beside it. Its hash is in hexadecimal, and empty if it has none.
    Version { item: Token, hash: String },
    /// The folder through which items pass on their way into a wiki.
    Staging,
}

/// No token holds a space.
const STAGING: &str = "staging folder";

impl From<Subject> for String {
    fn from(subject: Subject) -> String {
        match subject {
            Subject::Item(token) => token.to_string(),
            Subject::Version { item, hash } => format!("{item} {hash}"),
            Subject::Staging => STAGING.to_owned(),
        }
    }
}

impl From<String> for Subject {
    fn from(stored: String) -> Subject {
        match stored.split_once(' ') {
            Some(_) if stored == STAGING => Subject::Staging,
            Some((item, hash)) => Subject::Version { item: Token::new(item), hash: hash.to_owned() },
            None => Subject::Item(Token::new(&stored)),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Restored {
    pub step: Step,
    /// When we last asked the service to change the item, in Unix seconds by our clock; 0 if we never did.
    pub at: u64,
    /// Whether a restore made the item, and did not just find one of its title.
    #[serde(default)]
    pub is_ours: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Step {
    /// The request that makes the item may have been sent.
    Sent,
    /// The request that starts its import may have been sent.
    ImportSent,
    Importing {
        ticket: String,
    },
    Made(Made),
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Made {
    pub token: Token,
    /// Its wiki page. An item for a wiki that has none yet waits in the staging folder.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub node: Option<Token>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub url: Option<String>,
    pub content: Content,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Content {
    Whole,
    /// An import left content out, and gave these codes for it.
    CutShort(Vec<String>),
    /// The file changed, or was garbled, on its way up.
    OtherBytes,
    /// We made the document for a page, and have yet to write all of its text.
    Unwritten,
    /// The document has a page's title. It may be one that a run whose records are lost left empty.
    Unread,
}

impl Made {
    pub fn whole(token: Token, node: Option<Token>, url: Option<String>) -> Made {
        Made { token, node, url, content: Content::Whole }
    }

    /// The token under which its children are listed.
    pub fn as_parent(&self) -> &Token {
        self.node.as_ref().unwrap_or(&self.token)
    }
}

impl<'a> State<'a> {
    /// Not keyed by the local directory, so any copy of a backup can go on where another stopped.
    pub fn restore_records(&'a self, job: &JobKey) -> RestoreRecords<'a> {
        let key = [job.host.as_bytes(), job.viewer.as_bytes(), job.target.as_bytes()];
        self.store(Layout { name: "restored", format: 1 }, &key)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_subject_is_stored_as_one_string() {
        for (subject, stored) in [
            (Subject::Item(Token::new("boxA")), r#""boxA""#),
            (Subject::Version { item: Token::new("boxA"), hash: "0f".to_owned() }, r#""boxA 0f""#),
            (Subject::Staging, r#""staging folder""#),
        ] {
            assert_eq!(serde_json::to_string(&subject).unwrap(), stored);
            assert_eq!(serde_json::from_str::<Subject>(stored).unwrap(), subject);
        }
    }
}
