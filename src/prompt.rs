//! The question about a conflict, for files and pages alike.

use std::sync::Mutex;

use crate::error::{Error, Result};
use crate::interrupt;
use crate::observer::Observer;
use crate::pool::lock;
use crate::rel_path::RelPath;

/// Pages run side by side, and a person answers one question at a time.
static ASKING: Mutex<()> = Mutex::new(());

/// What is done about one conflict.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Resolution {
    LocalWins,
    RemoteWins,
    KeepBoth,
    Skip,
}

/// It is asked before anything is written to `path`. A blank answer loses nothing.
pub fn ask(observer: &dyn Observer, path: &RelPath) -> Result<Resolution> {
    let _alone = lock(&ASKING);
    interrupt::check()?;
    let question = format!(
        "{path:?} changed on both sides. [k]eep both (default), use the [r]emote or [l]ocal version, or [s]kip?"
    );
    let answer =
        observer.ask(&question).map(|answer| answer.trim_start_matches('\u{FEFF}').trim().to_lowercase());
    let problem = match answer.as_deref() {
        Some("" | "k" | "keep" | "keep-both") => return Ok(Resolution::KeepBoth),
        Some("r" | "remote" | "remote-wins") => return Ok(Resolution::RemoteWins),
        Some("l" | "local" | "local-wins") => return Ok(Resolution::LocalWins),
        Some("s" | "skip") => return Ok(Resolution::Skip),
        Some(other) => format!("{other:?} is no answer"),
        None => "the input ended with no answer".to_owned(),
    };
    Err(Error::invalid(
        "--on-conflict",
        format!("--on-conflict ask: {problem} for {path:?}; nothing was changed"),
    )
    .with_hint("answer k, r, l or s for each conflict, or choose another policy for unattended runs"))
}
