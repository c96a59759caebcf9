//! A Drive folder or a wiki as a tree, with one rule for each thing that the service cannot be trusted with.
//!
//! | What goes wrong | The rule |
//! |---|---|
//! | A folder cannot be listed, or the tree has no end | `walk` |
//! | A listing skips an entry, or leaves out one that is hidden | `absence` |
//! | A listing lags behind a write | `lag`, `by_name` |
//! | A reply is lost, or a task fails after doing its work | `tree` |
//! | A file's content is not told | `evidence`, `history` |

pub mod absence;
pub mod by_name;
pub mod evidence;
pub mod history;
pub mod lag;
pub mod remembered;
pub mod source;
pub mod tree;
pub mod walk;
