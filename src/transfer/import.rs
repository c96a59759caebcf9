//! Makes one online document of a file, once: a task whose ticket was lost is looked for before another is started.

use std::time::Duration;

use super::{Source, Transfers};
use crate::error::{Error, ErrorKind, Recovery, Result};
use crate::lark::import::{Conversion, Imported, Job, Order, retries_for};
use crate::lark::media::Purpose;
use crate::lark::task::Schedule;
use crate::lark::tree::in_doubt;
use crate::lark::{Attempts, Entry, Token};
use crate::observer::Progress;

/// How long after its start a task without a ticket is given to show its document in a listing.
pub const LOST_TASK_WAIT: Duration = Duration::from_secs(120);
/// With the two rounds of looks around it, this makes up `LOST_TASK_WAIT`.
const BETWEEN_LOOKS: Duration = Duration::from_secs(54);
const AFTER_FAILED_TASK: Duration = Duration::from_secs(3);

/// What a caller must remember, if a later run is to go on from it.
pub enum Milestone<'a> {
    /// The request that starts a task is about to be sent.
    Starting,
    Started {
        ticket: &'a str,
    },
    /// No task is running, and none has made a document.
    Failed,
}

pub enum Import {
    Done {
        ticket: String,
        document: Imported,
    },
    /// The ticket was lost, so nobody can tell whether the document has all of the content.
    Found(Token),
    /// The task may still make a document. `cause` is why we stopped waiting.
    Unfinished {
        ticket: String,
        status: i64,
        cause: Error,
    },
}

impl Transfers<'_> {
    /// `existed` tells a namesake that was in the folder before this import from one that the import made.
    pub fn import(
        &self,
        source: &Source,
        order: &Order,
        existed: &dyn Fn(&Entry) -> bool,
        note: &dyn Fn(Milestone),
    ) -> Result<Import> {
        check_size(source, order.conversion)?;
        self.observer.progress(Progress::BytesExpected(source.stat.size));
        let (mut attempts, mut retries) = (Attempts::default(), 0);
        loop {
            // The service removes a staged file after its task, or after five minutes.
            let staged = self.stage(source, order.conversion)?;
            note(Milestone::Starting);
            let failure = match self.client.start_import(order, &staged) {
                Ok(ticket) => {
                    note(Milestone::Started { ticket: &ticket });
                    match self.await_import(ticket) {
                        Err(failure) => failure,
                        outcome => return outcome,
                    }
                }
                Err(lost) if lost.recovery == Recovery::Uncertain => {
                    if let Some(token) = self.find_imported(order, existed, &lost)? {
                        return Ok(Import::Found(token));
                    }
                    note(Milestone::Failed);
                    self.client.back_off(&mut attempts, lost)?;
                    continue;
                }
                // A signal may have broken off the request on its way.
                Err(error) if matches!(error.kind, ErrorKind::Interrupted(_)) => return Err(error),
                Err(refusal) => refusal,
            };
            note(Milestone::Failed);
            if retries >= retries_for(&failure) {
                return Err(failure);
            }
            retries += 1;
            self.client.pause(AFTER_FAILED_TASK * retries)?;
        }
    }

    /// An error means that the task has ended without a document.
    pub fn await_import(&self, ticket: String) -> Result<Import> {
        let mut status = 0;
        let ended = self.client.poll(Schedule::LONG, || {
            Ok(match self.client.poll_import(&ticket)? {
                Job::Pending { status: pending } => {
                    status = pending;
                    None
                }
                Job::Done(document) => Some(Ok(document)),
                Job::Failed(failure) => Some(Err(failure)),
            })
        });
        let cause = match ended {
            Ok(Some(document)) => return Ok(Import::Done { ticket, document: document? }),
            Ok(None) => still_running(&ticket),
            Err(stop) if stop.kind.is_stop() => stop,
            Err(error) => error.during(format!("cannot follow import task {ticket}")),
        };
        Ok(Import::Unfinished { ticket, status, cause })
    }

    fn stage(&self, source: &Source, conversion: Conversion) -> Result<Token> {
        let (name, purpose) = staged_as(conversion);
        let staged = self.client.upload_media(&name, purpose, source.span(0, source.stat.size))?;
        source.check_unchanged()?;
        self.observer.progress(Progress::BytesDone(source.stat.size));
        Ok(staged.token)
    }

    fn find_imported(
        &self,
        order: &Order,
        existed: &dyn Fn(&Entry) -> bool,
        lost: &Error,
    ) -> Result<Option<Token>> {
        if order.into.is_some() {
            return Err(lost
                .clone()
                .with_hint("the base may have gained the tables, so look before trying again"));
        }
        let look = || {
            let found =
                self.client.find_after_write(order.folder, order.title, order.conversion.node_type, existed);
            found.map(|mut namesakes| namesakes.pop().map(|entry| entry.token))
        };
        let found = look().and_then(|found| match found {
            None => self.client.pause(BETWEEN_LOOKS).and_then(|()| look()),
            found => Ok(found),
        });
        found.map_err(|cause| in_doubt(lost, cause))
    }
}

/// The task carries the title, which need not be fit for a file's name.
pub fn staged_as(Conversion { extension, node_type, .. }: Conversion) -> (String, Purpose<'static>) {
    (format!("import.{extension}"), Purpose::Import { document_type: node_type.as_str(), extension })
}

pub fn still_running(ticket: &str) -> Error {
    Error::new(ErrorKind::Unfinished, format!("import task {ticket} is still running"))
        .with_hint("it goes on without us; ask after it in a few minutes")
}

/// Spares the upload of a file that the service is documented to refuse.
fn check_size(source: &Source, Conversion { extension, node_type, max_size }: Conversion) -> Result<()> {
    if source.stat.size <= max_size {
        return Ok(());
    }
    let (path, limit, node_type) = (source.path.display(), max_size >> 20, node_type.as_str());
    let message =
        format!("{path} is over the {limit} MiB that a .{extension} file may have to become a {node_type}");
    Err(Error::new(ErrorKind::FileSizeLimit, message).with_hint("split it, or upload it as a plain file"))
}
