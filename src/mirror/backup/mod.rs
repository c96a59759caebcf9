//! What a manifest adds to a run. It stands in for lost state, and in a pull it follows each item by its token,
//! so that no last copy is destroyed and nothing is lacking in silence.

mod hidden;
mod keeper;
mod lacking;
mod listing;
mod moves;
mod open;
mod page_files;
mod restored;
mod shifts;

pub use keeper::Backup;
pub use open::{close, mark_unfinished, stand_in};
