//! Stories that run the real binary against the sandbox on loopback, one module per topic.

mod backup;
mod documents;
mod manual;
mod mirror;
mod sandbox;
mod state;
pub mod support;
mod sync;
mod unattended;
