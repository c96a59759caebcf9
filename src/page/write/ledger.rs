//! What a write tells its caller on the way, so that nothing depends on its reaching the end.

use crate::error::Result;
use crate::fingerprint::Digest;
use crate::lark::Token;
use crate::lark::blocks::Revision;
use crate::state::pages::Intent;

pub trait Ledger {
    /// Saves what our edit destroyed in a race with a colleague's, and says where it is.
    fn rescue(&self, markdown: &str) -> Result<String>;

    /// Called before each request.
    fn intend(&self, _intent: &Intent) {}

    /// Called once it is known which revision the last request made, or that it made none.
    fn note_outcome(&self, _made: Option<Revision>) {}

    fn note_upload(&self, _block: &str, _digest: Digest, _token: &Token) {}

    /// What an earlier run uploaded for a block, but did not get to bind to it.
    fn earlier_upload(&self, _block: &str, _digest: Digest) -> Option<Token> {
        None
    }

    /// Whether the write goes on without a block that the service refuses.
    fn may_leave_out(&self) -> bool {
        false
    }

    /// Whether a mention that the service refuses is written as text, so that its block need not be left out.
    fn may_spell_out_mentions(&self) -> bool {
        false
    }

    /// How a warning names a line of the Markdown that is being written.
    fn name_line(&self, line: usize) -> String {
        format!("line {line}")
    }
}
