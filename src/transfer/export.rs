//! Brings one online document down as a file.

use super::download::Original;
use super::receiver::{Fetched, Received, Receiver};
use super::{Part, Sink, Transfers};
use crate::error::{Error, ErrorKind, Reach, Result};
use crate::lark::export::{self, Format, Job, Order, Product};
use crate::lark::task::Schedule;

/// A task, every poll, and a download.
pub const MOST_CALLS_PER_EXPORT: u64 = Schedule::LONG.most_polls() + 2;
const FEWEST_CALLS_PER_EXPORT: u64 = 3;
const PRODUCT_EXPIRED: i64 = 1_060_001;

pub enum Exported {
    Markdown(Fetched),
    Task {
        fetched: Fetched,
        ticket: String,
        product: Product,
        content_type: Option<String>,
    },
    /// The task outlasted our polls, and nothing was written.
    Unfinished {
        ticket: String,
        status: i64,
    },
}

impl Exported {
    pub fn finished(&self) -> Result<Fetched> {
        match self {
            Exported::Markdown(fetched) | Exported::Task { fetched, .. } => Ok(*fetched),
            Exported::Unfinished { ticket, .. } => Err(Error::new(
                ErrorKind::Unfinished,
                format!("the export timed out: task {ticket} is still running"),
            )
            .with_hint("try again later, or in another format")),
        }
    }
}

impl Transfers<'_> {
    pub fn export(&self, order: &Order, part: &mut Part) -> Result<Exported> {
        self.export_to(order, Sink::Part(part))
    }

    pub fn export_to(&self, order: &Order, sink: Sink) -> Result<Exported> {
        // A document that the converter keeps failing on must not hold up the backup of all after it.
        self.render(order, Receiver::new(sink, self.observer)).map_err(|error| match error.kind {
            ErrorKind::ServiceFault => error.with_reach(Reach::Item),
            _ => error,
        })
    }

    fn render(&self, order: &Order, mut receiver: Receiver) -> Result<Exported> {
        if order.format == Format::Markdown {
            receiver.accept(self.client.markdown(order.document)?.as_bytes())?;
            return Ok(Exported::Markdown(receiver.finish()?.fetched));
        }
        let (ticket, job) = match self.export_by_task(order, &mut receiver) {
            Err(error) if error.code == Some(PRODUCT_EXPIRED) => self.export_by_task(order, &mut receiver),
            outcome => outcome,
        }?;
        Ok(match job {
            Job::Pending { status } => Exported::Unfinished { ticket, status },
            Job::Done(product) => {
                let Received { fetched, content_type, .. } = receiver.finish()?;
                Exported::Task { fetched, ticket, product, content_type }
            }
        })
    }

    /// The task's ticket, and its last state. If that is done, `receiver` holds its file.
    fn export_by_task(&self, order: &Order, receiver: &mut Receiver) -> Result<(String, Job)> {
        self.client.meter().check_room_for(FEWEST_CALLS_PER_EXPORT)?;
        let ticket = self.client.start_export(order)?;
        let mut job = Job::Pending { status: 0 };
        self.client.poll(Schedule::LONG, || {
            job = self.client.poll_export(&ticket, order.document)?;
            Ok(matches!(job, Job::Done(_)).then_some(()))
        })?;
        if let Job::Done(product) = &job {
            // Two tasks need not render the same bytes, so nothing of an earlier one is built on.
            receiver.restart()?;
            self.fill(receiver, &export::fetch_call(&product.token), Original::Fixed(product.size))?;
        }
        Ok((ticket, job))
    }
}
