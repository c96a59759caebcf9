//! Stories that run the real binary against the sandbox on loopback, one module per topic.

mod backup;
mod book;
mod by_hand;
mod defaults;
mod documents;
mod faults;
mod jobs;
mod linked;
mod manual;
mod mirror;
mod page;
mod pages;
mod quota;
mod replies;
mod restore;
mod sandbox;
mod state;
pub mod support;
mod sync;
mod unattended;
mod wiki;
