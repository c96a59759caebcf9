//! What a run has to say: its items, what it left out, and its notices.

pub mod diff;
pub mod finish;
pub mod item;
pub mod left_out;
pub mod notices;
pub mod outcome;
pub mod page_facts;
