//! Waits for a move or a deletion that Drive has made a task of.

use crate::error::{Error, ErrorKind, Result};
use crate::lark::Client;
use crate::lark::tree::{Completion, TaskStatus};

/// A task that reports failure may have taken effect all the same, so `has_happened` decides.
pub fn complete(
    client: &Client,
    completion: Completion,
    has_happened: impl FnOnce() -> Result<bool>,
) -> Result<()> {
    let Completion::Task(id) = completion else { return Ok(()) };
    match client.await_task(&id)? {
        TaskStatus::Succeeded => Ok(()),
        _ if has_happened()? => Ok(()),
        TaskStatus::Failed => {
            Err(Error::new(ErrorKind::Api, format!("Drive's task {id} failed")).with_hint("run again"))
        }
        TaskStatus::Pending => {
            Err(Error::new(ErrorKind::Unfinished, format!("Drive's task {id} is still running"))
                .with_hint("run again later"))
        }
    }
}
