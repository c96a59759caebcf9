//! The record of every call, in order of arrival.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::call::Identity;

#[derive(Clone, Default, Serialize)]
pub struct Record {
    pub endpoint: &'static str,
    pub writes: bool,
    /// Of the node that the call is about, or of the folder in which it would create one.
    pub token: String,
    /// Of the node that the call is about or would create.
    pub name: String,
    pub path: String,
    /// Whether it carried an access token, valid or not.
    pub has_token: bool,
    pub query: BTreeMap<String, String>,
    pub range: Option<String>,
    /// The fields of the body, but for a file's bytes and for credentials.
    pub body: serde_json::Value,
    pub identity: Option<Identity>,
    /// By the sandbox's clock.
    pub time_ms: i64,
    /// 0 until the reply is ready.
    pub status: u16,
    pub code: i64,
    pub bytes_received: usize,
    pub bytes_sent: usize,
}

#[derive(Default, Serialize)]
pub struct Totals {
    calls: usize,
    refused: usize,
    bytes_received: usize,
    bytes_sent: usize,
    endpoints: BTreeMap<&'static str, usize>,
}

#[derive(Default)]
pub struct Log {
    pub records: Vec<Record>,
    /// How many records were cleared; serial numbers go on counting.
    cleared: usize,
}

impl Log {
    /// Gives the call its serial number.
    pub fn add(&mut self, record: Record) -> usize {
        self.records.push(record);
        self.cleared + self.records.len() - 1
    }

    pub fn update(&mut self, serial: usize, change: impl FnOnce(&mut Record)) {
        if let Some(record) = serial.checked_sub(self.cleared).and_then(|index| self.records.get_mut(index)) {
            change(record);
        }
    }

    pub fn clear(&mut self) {
        self.cleared += self.records.len();
        self.records.clear();
    }

    pub fn totals(&self) -> Totals {
        let mut totals = Totals { calls: self.records.len(), ..Totals::default() };
        for record in &self.records {
            totals.refused += usize::from(record.code != 0 || record.status >= 400);
            totals.bytes_received += record.bytes_received;
            totals.bytes_sent += record.bytes_sent;
            *totals.endpoints.entry(record.endpoint).or_default() += 1;
        }
        totals
    }
}
