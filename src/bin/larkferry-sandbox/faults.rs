//! Misbehaviour on request: which calls it strikes, and how.

use std::collections::BTreeMap;

use serde::Deserialize;

use crate::log::Record;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Rule {
    /// Empty is any endpoint.
    #[serde(default)]
    pub endpoints: Vec<String>,
    #[serde(default)]
    writes_only: bool,
    /// A token or a name, as the log gives them.
    about: Option<String>,
    #[serde(default)]
    skip: u64,
    /// `None` is for ever.
    #[serde(default = "once")]
    times: Option<u64>,
    action: Action,
}

fn once() -> Option<u64> {
    Some(1)
}

#[derive(Clone, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Action {
    /// Answers with this in place of the real reply.
    Reply(Canned),
    /// Closes the connection.
    Drop(Point),
    Stall {
        at: Point,
        ms: u32,
    },
    /// Waits until the fault is released.
    Hold(Point),
    /// Sends the body, or only this many bytes of it, with nothing but the closing connection to end it.
    NoLength {
        bytes: Option<usize>,
    },
    /// Sends the body a byte at a time, this far apart.
    Drip {
        ms: u32,
    },
}

#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Canned {
    pub status: u16,
    #[serde(default)]
    pub code: i64,
    pub msg: Option<String>,
    /// Sent as it is, in place of an envelope.
    pub body: Option<String>,
    #[serde(default)]
    pub headers: BTreeMap<String, String>,
    /// Whether the call takes effect all the same.
    #[serde(default)]
    pub applied: bool,
}

/// A moment in the life of a call.
#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Point {
    /// It has had no effect yet.
    Before,
    /// It has taken effect, and nothing of the reply has been sent.
    After,
    /// This many bytes of the reply's body have been sent.
    Byte(usize),
}

/// What becomes of a held call.
#[derive(Clone, Copy, PartialEq)]
pub enum Release {
    Resume,
    Drop,
}

pub struct Fault {
    rule: Rule,
    seen: u64,
    pub fired: u64,
    /// The calls that it is holding now.
    pub held: Vec<Record>,
    /// Once this is set, it strikes no more.
    pub released: Option<Release>,
}

impl Fault {
    fn is_due(&mut self, call: &Record) -> bool {
        let Rule { endpoints, writes_only, about, skip, times, .. } = &self.rule;
        let matches = self.released.is_none()
            && (endpoints.is_empty() || endpoints.iter().any(|endpoint| endpoint == call.endpoint))
            && (call.writes || !writes_only)
            && about.as_ref().is_none_or(|about| *about == call.token || *about == call.name);
        self.seen += u64::from(matches);
        matches && self.seen > *skip && times.is_none_or(|times| self.fired < times)
    }
}

/// A fault's id is its index.
#[derive(Default)]
pub struct Faults(pub Vec<Fault>);

impl Faults {
    pub fn add(&mut self, rule: Rule) -> usize {
        self.0.push(Fault { rule, seen: 0, fired: 0, held: Vec::new(), released: None });
        self.0.len() - 1
    }

    /// Every fault counts the call, and the oldest one that is due strikes it.
    pub fn strike(&mut self, call: &Record) -> Option<(usize, Action)> {
        let mut struck = None;
        for (id, fault) in self.0.iter_mut().enumerate() {
            if fault.is_due(call) && struck.is_none() {
                fault.fired += 1;
                struck = Some((id, fault.rule.action.clone()));
            }
        }
        struck
    }
}
