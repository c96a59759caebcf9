//! Where an upload goes, and on what terms.

use crate::error::Result;
use crate::fingerprint::Digest;
use crate::lark::Entry;
use crate::lark::upload::Slot;

pub struct Destination<'a> {
    pub slot: Slot,
    /// Tells a namesake that was in the folder before this upload from one that the upload made.
    pub existed: &'a dyn Fn(&Entry) -> bool,
    /// Asked just before the request that takes effect; an error calls it off. For a check that is made again
    /// if that request has to wait, upload through a client from `Client::checking`.
    pub last_check: &'a dyn Fn() -> Result<()>,
}

/// Called with the file's digest just before the request that takes effect; an error calls it off.
pub(super) type Commit<'a> = &'a dyn Fn(Digest) -> Result<()>;

/// Whether the service checks our bytes against a checksum.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Checksums {
    Sent,
    /// Only the documentation vouches for the field. Where it is refused, a download checks the bytes instead.
    Omitted,
}
