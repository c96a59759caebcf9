//! Comments, and the v1 and v2 routes to a document's content. The third route is `lark::blocks`.
//!
//! None of these writes has an idempotency key, so one is sent again only after a clear refusal.

pub mod comments;
pub mod create;
mod mcp;
pub mod threads;
pub mod v1;
pub mod v2;

use serde_json::Value;

use crate::error::{Error, ErrorKind, Recovery};

/// The service publishes no rate for these calls; this is the one for its other document edits.
const PER_SECOND: f64 = 3.0;

const READ_BEFORE_REPEATING: &str =
    "read the document with `larkferry docs +fetch` before you send the edit again";

/// Marks the failure of a write that may have been applied all the same.
pub fn doubt(error: Error, hint: &str) -> Error {
    if error.recovery == Recovery::Uncertain {
        error.during("the outcome is uncertain, and the write was not repeated").with_hint(hint)
    } else {
        error
    }
}

/// The failure of an edit whose reply does not say that it was made.
fn unconfirmed(cause: &str) -> Error {
    doubt(
        Error::new(ErrorKind::InvalidResponse, cause).with_recovery(Recovery::Uncertain),
        READ_BEFORE_REPEATING,
    )
}

/// The strings in a reply's list.
fn texts(list: &Value) -> Vec<&str> {
    list.as_array().into_iter().flatten().filter_map(Value::as_str).collect()
}
