//! Comments, and the two routes to a document's content.
//!
//! None of these writes has an idempotency key, so one is sent again only after a clear refusal.

pub mod comments;
pub mod mcp;
pub mod threads;
pub mod v1;
pub mod v2;

use crate::error::{Error, Recovery};

/// The service publishes no rate for these calls; this is the one for its other document edits.
const PER_SECOND: f64 = 3.0;

const READ_BEFORE_REPEATING: &str =
    "read the document with `larkferry docs +fetch` before you send the edit again";

/// Marks the failure of a write that may have been applied all the same.
fn doubt(error: Error, hint: &str) -> Error {
    if error.recovery == Recovery::Uncertain {
        error.during("the outcome is uncertain, and the write was not repeated").with_hint(hint)
    } else {
        error
    }
}
