//! Finding out what became of a write whose reply was lost. Sent again blindly, it would make a duplicate.

use std::time::Duration;

use crate::error::{Error, Recovery, Result};
use crate::lark::{Attempts, Client, Entry, NodeType, Token};

/// How long a listing may lag behind a write: twice what it is said to.
pub const LISTING_LAG: Duration = Duration::from_secs(60);
/// Between the looks for a write whose reply was lost. The last comes when the lag is over.
pub const LOOK_SECONDS: [u64; 4] = [0, 3, 12, LISTING_LAG.as_secs() - 15];

/// The error of a write whose reply was `lost`, when `cause` kept us from finding out what became of it.
pub fn in_doubt(lost: &Error, cause: Error) -> Error {
    const ADVICE: &str = "it may have been stored, so look before sending it again";
    if cause.kind.is_stop() {
        return cause.with_hint(ADVICE);
    }
    lost.clone().with_hint(format!("{ADVICE}; our own look failed: {cause}")).with_reach(cause.reach)
}

impl Client {
    /// Runs `write` until it has taken effect once. After a lost reply, `look` seeks what it made.
    pub(in crate::lark) fn create_once<T>(
        &self,
        write: &dyn Fn() -> Result<T>,
        look: &dyn Fn() -> Result<Option<T>>,
    ) -> Result<T> {
        let mut attempts = Attempts::default();
        loop {
            let lost = match write() {
                Err(error) if error.recovery == Recovery::Uncertain => error,
                outcome => return outcome,
            };
            if let Some(ours) = look().map_err(|cause| in_doubt(&lost, cause))? {
                return Ok(ours);
            }
            self.back_off(&mut attempts, lost)?;
        }
    }

    /// New entries called `name`, oldest first, for a write whose reply was lost. A listing may lag behind
    /// the write, and a duplicate costs more than a call, so an empty answer is checked again later.
    pub fn find_after_write(
        &self,
        parent: Option<&Token>,
        name: &str,
        node_type: NodeType,
        existed: &dyn Fn(&Entry) -> bool,
    ) -> Result<Vec<Entry>> {
        let parent = parent.cloned().map_or_else(|| self.root_folder(), Ok)?;
        let mut found = Vec::new();
        for wait in LOOK_SECONDS {
            self.pause(Duration::from_secs(wait))?;
            found = self.list(&parent)?.entries;
            found.retain(|entry| {
                entry.node_type == node_type && is_stored_as(name, &entry.name) && !existed(entry)
            });
            if !found.is_empty() {
                break;
            }
        }
        Ok(found)
    }
}

/// Whether Drive could list `sent` as `listed`. It is not known whether it trims or normalises names.
pub fn is_stored_as(sent: &str, listed: &str) -> bool {
    use unicode_normalization::UnicodeNormalization;
    [sent, sent.trim()].into_iter().any(|sent| sent == listed || sent.nfc().eq(listed.chars()))
}
