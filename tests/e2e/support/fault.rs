//! Making the sandbox misbehave, and stopping a call at an exact point.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::command::{PATIENCE, Running};
use super::drive::Drive;
use super::service::Call;

/// A moment in the life of a call.
#[derive(Clone, Copy, Debug, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Point {
    /// It has had no effect yet.
    Before,
    /// It has taken effect, and nothing of the reply has been sent.
    After,
    /// This many bytes of the reply's body have been sent.
    Byte(usize),
}

/// Which calls to strike, and how. It strikes the first matching call only, unless told otherwise.
#[derive(Clone)]
pub struct Fault(Value);

impl Fault {
    /// An endpoint as the sandbox names it: `list`, `download`, `upload_all`, `create_folder`, `delete`…
    pub fn on(endpoint: &str) -> Fault {
        Fault(json!({"endpoints": [endpoint]}))
    }

    /// Getting a token counts too.
    pub fn on_any() -> Fault {
        Fault(json!({}))
    }

    pub fn on_writes() -> Fault {
        Fault(json!({"writes_only": true}))
    }

    /// Only calls about the node with this token or name (not path).
    pub fn about(self, token_or_name: &str) -> Fault {
        self.with("about", json!(token_or_name))
    }

    pub fn skip(self, calls: usize) -> Fault {
        self.with("skip", json!(calls))
    }

    pub fn times(self, calls: usize) -> Fault {
        self.with("times", json!(calls))
    }

    pub fn forever(self) -> Fault {
        self.with("times", Value::Null)
    }

    /// Answers with an error envelope.
    pub fn refuse(self, status: u16, code: i64) -> Fault {
        self.with("action", json!({"reply": {"status": status, "code": code}}))
    }

    /// Answers with exactly this body.
    pub fn reply(self, status: u16, body: impl ToString) -> Fault {
        self.with("action", json!({"reply": {"status": status, "body": body.to_string()}}))
    }

    /// Answers 200 with a page of its own, as a proxy that blocks the call would.
    pub fn block_page(self) -> Fault {
        let page = "<!DOCTYPE html><html><body>This site is blocked.</body></html>";
        self.reply(200, page).header("Content-Type", "text/html; charset=utf-8")
    }

    /// Answers with a file of this content, whether or not the call has a token.
    pub fn attachment(self, content: &str) -> Fault {
        self.reply(200, content).header("Content-Disposition", "attachment; filename=\"file\"")
    }

    /// The location may be relative, or lie on a second sandbox.
    pub fn redirect(self, location: &str) -> Fault {
        self.reply(302, "").header("Location", location)
    }

    /// Sends the real reply with no length, and closes the connection after this much of its body.
    pub fn without_length(self, bytes: usize) -> Fault {
        self.with("action", json!({"no_length": {"bytes": bytes}}))
    }

    /// Sends the real reply's body a byte at a time, this far apart.
    pub fn drip(self, ms: u32) -> Fault {
        self.with("action", json!({"drip": {"ms": ms}}))
    }

    /// After `refuse`.
    pub fn message(mut self, message: &str) -> Fault {
        self.0["action"]["reply"]["msg"] = message.into();
        self
    }

    /// After `refuse` or `reply`.
    pub fn header(mut self, name: &str, value: &str) -> Fault {
        self.0["action"]["reply"]["headers"][name] = value.into();
        self
    }

    /// After `refuse` or `reply`: the call takes effect all the same.
    pub fn applied(mut self) -> Fault {
        self.0["action"]["reply"]["applied"] = true.into();
        self
    }

    pub fn disconnect(self, at: Point) -> Fault {
        self.with("action", json!({"drop": at}))
    }

    pub fn lose_reply(self) -> Fault {
        self.disconnect(Point::After)
    }

    pub fn cut(self, after_bytes: usize) -> Fault {
        self.disconnect(Point::Byte(after_bytes))
    }

    /// Goes silent for a while. To outlast a client's timeout, `hold` is surer.
    pub fn stall(self, at: Point, ms: u32) -> Fault {
        self.with("action", json!({"stall": {"at": at, "ms": ms}}))
    }

    /// Keeps the call waiting until `Armed::release` or `Armed::disconnect`.
    pub fn hold(self, at: Point) -> Fault {
        self.with("action", json!({"hold": at}))
    }

    fn with(mut self, name: &str, value: Value) -> Fault {
        self.0[name] = value;
        self
    }
}

impl Drive {
    #[track_caller]
    pub fn fault(&self, fault: Fault) -> Armed {
        Armed { drive: self.clone(), id: self.control("fault", fault.0)["id"].take() }
    }

    /// Holds the next call to an endpoint.
    #[track_caller]
    pub fn hold(&self, endpoint: &str, at: Point) -> Armed {
        self.fault(Fault::on(endpoint).hold(at))
    }
}

/// A fault that is in force. Dropping this does not end it.
pub struct Armed {
    drive: Drive,
    id: Value,
}

#[derive(Deserialize)]
struct Status {
    fired: usize,
    held: Vec<Call>,
}

impl Armed {
    /// How many calls it has struck.
    pub fn fired(&self) -> usize {
        self.status(0, 0).fired
    }

    /// Blocks until a call is held.
    #[track_caller]
    pub fn wait(&self) -> Call {
        self.wait_for(1).remove(0)
    }

    /// Blocks until this many calls are held at once.
    #[track_caller]
    pub fn wait_for(&self, calls: usize) -> Vec<Call> {
        let held = self.status(calls, PATIENCE.as_millis()).held;
        assert!(
            held.len() >= calls,
            "{} of {calls} calls were held; saw {:?}",
            held.len(),
            self.drive.calls()
        );
        held
    }

    /// Blocks until this many calls are held at once, and gives one more a moment to show itself.
    #[track_caller]
    pub fn assert_holds_exactly(&self, calls: usize) {
        self.wait_for(calls);
        assert_eq!(self.status(calls + 1, 200).held.len(), calls);
    }

    /// Blocks until a call is held, or gives `None` if the command ends first.
    pub fn wait_unless_ended(&self, running: &Running) -> Option<Call> {
        loop {
            let has_ended = running.has_ended();
            let held = self.status(1, 10).held.pop();
            if held.is_some() || has_ended {
                return held;
            }
        }
    }

    /// Ends the fault. Held calls go on, and have taken effect when this returns.
    pub fn release(&self) {
        self.drive.control("release", json!({"id": self.id}));
    }

    /// Ends the fault. Held calls lose their connection where they stand.
    pub fn disconnect(&self) {
        self.drive.control("release", json!({"id": self.id, "drop": true}));
    }

    fn status(&self, held: usize, wait_ms: u128) -> Status {
        self.drive.ask("fault_status", json!({"id": self.id, "held": held, "wait_ms": wait_ms}))
    }
}
