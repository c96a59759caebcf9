//! One page up or down: read, merge, write, audit.

mod agreement;
mod assets;
mod cache;
mod changes;
mod copies;
mod decide;
mod derived;
mod headings;
mod hold_links;
mod links;
mod markers;
mod media;
mod pages;
mod pending;
mod pixels;
mod recovery;
mod removal;
mod setting;
mod snapshot;
mod source;
mod unmade;
mod visit;
mod write;

pub use copies::is_conflict_copy;
pub use links::problems;
pub use media::{LocalMedia, Media};
pub use pages::Pages;
pub use pixels::Pixels;
pub use setting::{
    Destination, Disk, Flow, IfExists, Links, OnConflict, Options, Page, PageOutcome, Setting,
};
pub use snapshot::Snapshot;
pub use source::{Source, Unusable, words_of};
pub use write::audit::revision_made_by;
pub use write::ledger::Ledger;
pub use write::plan::{Counts, Plan, WantedDocument, without_resolved_comments};
pub use write::writer::{Writer, Written};
