//! The audited writer. It is given a document as it should become, and sends the fewest requests that make it so.

pub(super) mod audit;
mod fallback;
mod leave_out;
pub(super) mod ledger;
mod mentions;
mod model;
mod outcome;
pub(super) mod plan;
mod request;
pub(super) mod session;
mod steps;
pub(super) mod tree;
mod upload;
pub(super) mod writer;
