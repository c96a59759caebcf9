//! Remembered hashes, and when they may be believed: only where no write can hide behind them.

use serde::{Deserialize, Serialize};

use super::Store;
use crate::fingerprint::{Digest, Stat};
use crate::lark::{Timestamp, Token};
use crate::rel_path::RelPath;

pub type LocalHashes<'a> = Store<'a, RelPath, LocalHash>;
pub type RemoteHashes<'a> = Store<'a, Token, RemoteHash>;

/// Kept only for a stat that had settled before the file was read, and believed while that stat stands.
#[derive(Serialize, Deserialize)]
pub struct LocalHash {
    pub stat: Stat,
    pub digest: Digest,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct RemoteHash {
    pub digest: Digest,
    pub size: u64,
    pub evidence: Evidence,
    /// Where the file was, so that a run which excludes it does not take it for gone.
    pub path: RelPath,
}

/// What ties a hash to a revision. `at` is the `Date` of the reply to our write.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Evidence {
    /// The content was this when the listed time had settled.
    Settled {
        time: Timestamp,
    },
    Created {
        at: i64,
        version: Option<String>,
    },
    Overwrote {
        at: i64,
        version: Option<String>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Belief {
    Firm,
    /// Only someone who overwrote our new file within its first second could have changed it. That is good
    /// enough to compare by, but not to overwrite or delete by.
    Adopted,
    /// Our write may be the latest; the file's history can tell.
    Unconfirmed,
    Stale,
}

impl Evidence {
    /// Our reply may come seconds after our write, so for a new file only `is_first_version`, that the listing
    /// shows no later write, rules out one in between.
    pub fn belief(&self, listed: Option<Timestamp>, is_first_version: bool) -> Belief {
        match (self, listed) {
            (Evidence::Settled { time }, Some(listed)) if listed == *time => Belief::Firm,
            (Evidence::Settled { .. }, _) => Belief::Stale,
            (Evidence::Created { at, .. }, Some(listed)) if is_first_version && listed.seconds() <= *at => {
                Belief::Adopted
            }
            (Evidence::Created { .. } | Evidence::Overwrote { .. }, _) => Belief::Unconfirmed,
        }
    }

    /// For a write that the history has failed to confirm, so that it is not asked twice.
    pub fn forget_version(&mut self) {
        if let Evidence::Created { version, .. } | Evidence::Overwrote { version, .. } = self {
            *version = None;
        }
    }

    /// When we wrote the file, and the version that the service gave it.
    pub fn own_write(&self) -> Option<(i64, Option<&str>)> {
        match self {
            Evidence::Settled { .. } => None,
            Evidence::Created { at, version } | Evidence::Overwrote { at, version } => {
                Some((*at, version.as_deref()))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_hash_is_believed_only_where_no_write_can_hide() {
        let listed = |seconds| Some(Timestamp(seconds));
        let cases = [
            (Evidence::Settled { time: Timestamp(100) }, listed(100), Belief::Firm),
            (Evidence::Settled { time: Timestamp(100) }, listed(99), Belief::Stale),
            (Evidence::Settled { time: Timestamp(100) }, None, Belief::Stale),
            (Evidence::Created { at: 100, version: None }, listed(100), Belief::Adopted),
            (Evidence::Created { at: 100, version: None }, listed(101), Belief::Unconfirmed),
            (Evidence::Created { at: 100, version: None }, None, Belief::Unconfirmed),
            (Evidence::Overwrote { at: 100, version: None }, listed(100), Belief::Unconfirmed),
        ];
        for (evidence, listed, belief) in cases {
            assert_eq!(evidence.belief(listed, true), belief, "{evidence:?} {listed:?}");
        }
        let slow_reply = Evidence::Created { at: 105, version: None };
        assert_eq!(slow_reply.belief(listed(102), false), Belief::Unconfirmed);
    }
}
