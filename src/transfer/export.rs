//! Brings one online document down as a file.

use std::time::Duration;

use super::download::{Fetched, Receiver};
use super::{Part, Transfers};
use crate::error::{Error, Kind, Reach, Result};
use crate::lark::export::{Format, Job, Order, Product};

/// Polls count against the rate and the quota, so the first waits for a usual task and the rest thin out.
/// They cover about five minutes.
const POLL_SECONDS: [u64; 13] = [3, 2, 3, 5, 8, 12, 20, 30, 30, 40, 45, 50, 52];
/// A task, every poll, and a download.
pub const MOST_CALLS_PER_EXPORT: u64 = POLL_SECONDS.len() as u64 + 2;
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
                Kind::Unfinished,
                format!("the export timed out: task {ticket} is still running"),
            )
            .with_hint("try again later, or in another format")),
        }
    }
}

impl Transfers<'_> {
    pub fn export(&self, order: &Order, part: &mut Part) -> Result<Exported> {
        let mut receiver = Receiver::new(Some(part), self.observer);
        let exported = match order.format {
            Format::Markdown => self.client.markdown(order.document).and_then(|text| {
                receiver.accept(text.as_bytes())?;
                Ok(Exported::Markdown(receiver.fetched()))
            }),
            _ => match self.export_by_task(order, &mut receiver) {
                Err(error) if error.code == Some(PRODUCT_EXPIRED) => {
                    self.export_by_task(order, &mut receiver)
                }
                outcome => outcome,
            },
        };
        // A document that the converter keeps failing on must not hold up the backup of all after it.
        exported.map_err(
            |error| if error.kind == Kind::ServiceFault { error.with_reach(Reach::Item) } else { error },
        )
    }

    fn export_by_task(&self, order: &Order, receiver: &mut Receiver) -> Result<Exported> {
        let ticket = self.client.start_export(order)?;
        let mut last_status = 0;
        for seconds in POLL_SECONDS {
            self.client.pause(Duration::from_secs(seconds))?;
            match self.client.poll_export(&ticket, order.document)? {
                Job::Pending { status } => last_status = status,
                Job::Done(product) => {
                    let content_type =
                        self.client.fetch_export(&product, |content| receiver.receive_whole(content))?;
                    return Ok(Exported::Task { fetched: receiver.fetched(), ticket, product, content_type });
                }
            }
        }
        Ok(Exported::Unfinished { ticket, status: last_status })
    }
}
