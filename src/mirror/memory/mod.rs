//! What a run learns from earlier runs, and what it leaves for the next.

pub mod ledger;
pub mod recall;
