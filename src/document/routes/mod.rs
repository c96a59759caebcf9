//! What the v1 and v2 routes make of a text. There the service matches and converts, so we can only foresee it.

pub mod preview;
#[cfg(test)]
mod properties;
pub mod tidy;
pub mod translate;
pub mod warnings;
