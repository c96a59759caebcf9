//! What the service says about the things in a Drive.

use std::cmp::Ordering;
use std::fmt::{self, Display};
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use serde::{Deserialize, Deserializer, Serialize};

use crate::http::url;

/// Names a file, folder or document. Opaque: its type cannot be read from it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Token(Arc<str>);

impl Token {
    pub fn new(text: &str) -> Token {
        Token(text.into())
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// As one segment of a URL's path.
    pub fn segment(&self) -> String {
        url::encode(&self.0)
    }

    /// The service sends an empty string where it has no token.
    pub fn non_empty(text: Option<String>) -> Option<Token> {
        text.as_deref().filter(|text| !text.is_empty()).map(Token::new)
    }
}

impl Display for Token {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum NodeType {
    Bitable,
    Doc,
    Docx,
    /// The only type that has bytes.
    File,
    Folder,
    Mindnote,
    Sheet,
    Shortcut,
    Slides,
    /// In a dry run, for a type that only a call could tell.
    #[serde(rename = "<obj_type>", skip_deserializing)]
    Unresolved,
    /// A kind of online document that is newer than we are.
    #[serde(other)]
    Other,
}

impl NodeType {
    pub fn as_str(self) -> &'static str {
        match self {
            NodeType::Bitable => "bitable",
            NodeType::Doc => "doc",
            NodeType::Docx => "docx",
            NodeType::File => "file",
            NodeType::Folder => "folder",
            NodeType::Mindnote => "mindnote",
            NodeType::Sheet => "sheet",
            NodeType::Shortcut => "shortcut",
            NodeType::Slides => "slides",
            NodeType::Unresolved => "<obj_type>",
            NodeType::Other => "other",
        }
    }
}

/// One child of a folder.
#[derive(Clone, Debug)]
pub struct Entry {
    pub token: Token,
    pub name: String,
    pub node_type: NodeType,
    /// `None` where the service sent no number.
    pub created: Option<Timestamp>,
    pub modified: Option<Timestamp>,
}

/// A time by the server's clock, as it was sent. Sources disagree on the unit, so the size tells it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Timestamp(pub u64);

impl Timestamp {
    fn micros_per_unit(self) -> u64 {
        match self.0 {
            ..=100_000_000_000 => 1_000_000,
            100_000_000_001..=100_000_000_000_000 => 1_000,
            _ => 1,
        }
    }

    pub fn micros(self) -> u64 {
        self.0 * self.micros_per_unit()
    }

    pub fn seconds(self) -> i64 {
        (self.micros() / 1_000_000) as i64
    }

    /// Whether any write at or after `server_time` would show as a later time than this one. Two seconds
    /// allow for times in whole seconds, and for servers whose clocks differ a little.
    pub fn is_settled_at(self, server_time: Option<i64>) -> bool {
        server_time.is_some_and(|now| now - self.seconds() > 2)
    }

    pub fn to_system_time(self) -> Option<SystemTime> {
        SystemTime::UNIX_EPOCH.checked_add(Duration::from_micros(self.micros()))
    }

    /// Where a local time, in Unix nanoseconds, stands to this one once it is cut to the same unit.
    pub fn compare_local(self, nanos: i64) -> Ordering {
        i128::from(nanos).div_euclid(i128::from(self.micros_per_unit()) * 1000).cmp(&i128::from(self.0))
    }

    /// For a field that may hold a number, a string of digits, or anything else.
    pub fn lenient<'de, D: Deserializer<'de>>(field: D) -> Result<Option<Timestamp>, D::Error> {
        Ok(lenient_number(field)?.map(Timestamp))
    }
}

pub(super) fn lenient_number<'de, D: Deserializer<'de>>(field: D) -> Result<Option<u64>, D::Error> {
    Ok(lenient_text(field)?.and_then(|text| text.parse().ok()))
}

/// For an id that may come as a string or as an integer. An empty one is none.
pub(super) fn lenient_text<'de, D: Deserializer<'de>>(field: D) -> Result<Option<String>, D::Error> {
    Ok(match serde_json::Value::deserialize(field)? {
        serde_json::Value::String(text) if !text.is_empty() => Some(text),
        serde_json::Value::Number(number) => Some(number.to_string()),
        _ => None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_size_of_a_time_tells_its_unit() {
        for raw in [1_700_000_000, 1_700_000_000_999, 1_700_000_000_999_999] {
            assert_eq!(Timestamp(raw).seconds(), 1_700_000_000);
        }
        let local = 1_700_000_000_250_000_000;
        assert_eq!(Timestamp(1_700_000_000).compare_local(local), Ordering::Equal);
        assert_eq!(Timestamp(1_700_000_000_000).compare_local(local), Ordering::Greater);
    }
}
