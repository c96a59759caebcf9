//! What the files of a tree say about each other: which page a link means, what a page includes, and the order and
//! labels that a site gives its pages. It reads local files, and knows nothing of the service.

mod files;
pub mod href;
mod include;
mod lookup;
mod names;
mod nav;
mod outline;
mod problem;
mod properties;

pub use files::{Files, Located, Refusal, SiteOptions};
pub use include::{Expansion, includes_after_moves};
pub use lookup::Lookup;
pub use nav::Nav;
pub use outline::Outline;
pub use problem::Problem;
pub use properties::{INDEX_NAMES, Properties, SITE_INDEX_NAMES, is_home, stem_of};
