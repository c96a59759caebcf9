//! The path of every call: log, fault, token, scopes, limits, endpoint, reply.

use std::io::{self, Write};
use std::thread;
use std::time::Duration;

use crate::call::{Call, Refusal, Reply};
use crate::endpoint::{self, Endpoint};
use crate::faults::{Action, Canned, Point, Release};
use crate::http::{Request, Response};
use crate::log::Record;
use crate::state::{Locked, Sandbox, State};
use crate::{api, clock, control};

/// A hold that nobody releases ends as a dropped connection.
const LONGEST_HOLD: Duration = Duration::from_secs(3600);

pub fn handle(sandbox: &Sandbox, request: &Request, wire: &mut dyn Write) -> io::Result<()> {
    catch_up(&mut sandbox.lock());
    if let Some(name) = request.path.strip_prefix("/sandbox/") {
        return control::handle(sandbox, name, request).send(wire);
    }
    let mut call = Call::new(request);
    let Some((endpoint, segments)) = endpoint::find(&call) else {
        let record =
            Record { endpoint: "unknown", name: request.path.clone(), status: 404, ..Record::default() };
        sandbox.lock().log.add(record);
        return Response::text(404, if request.method == "HEAD" { "" } else { "404 page not found" })
            .send(wire);
    };
    let mut segments = segments.into_iter();
    call.token = segments.next().unwrap_or_default();
    call.part = segments.next().unwrap_or_default();
    let exchange = Exchange::open(sandbox, endpoint, &call);
    let response = exchange.answer(&mut call)?;
    exchange.send(response, wire)
}

/// Does what the service would have done by itself since the last request.
fn catch_up(state: &mut State) {
    state.drive.bump_due_ancestors(state.clock.now_ms());
    api::import::finish_due(state);
}

/// One call on its way through.
struct Exchange<'a> {
    sandbox: &'a Sandbox,
    endpoint: &'static Endpoint,
    record: Record,
    serial: usize,
    fault: Option<(usize, Action)>,
    one_way: Duration,
}

impl<'a> Exchange<'a> {
    fn open(sandbox: &'a Sandbox, endpoint: &'static Endpoint, call: &Call) -> Exchange<'a> {
        let mut state = sandbox.lock();
        let record = describe(&state, endpoint, call);
        let (fault, serial) = (state.faults.strike(&record), state.log.add(record.clone()));
        let one_way = Duration::from_millis(state.settings.latency_ms.into()) / 2;
        Exchange { sandbox, endpoint, record, serial, fault, one_way }
    }

    fn answer(&self, call: &mut Call) -> io::Result<Response> {
        let canned = match &self.fault {
            Some((_, Action::Reply(canned))) => Some(canned),
            _ => None,
        };
        let reply = match canned {
            Some(canned) if !canned.applied => {
                thread::sleep(self.one_way * 2);
                play(canned)
            }
            _ => {
                let reply = self.apply(self.reach(Point::Before)?, call);
                canned.map_or(reply, play)
            }
        };
        let log_id = format!("{}{:018X}", self.record.time_ms, self.serial);
        let mut state = self.sandbox.lock();
        let response =
            reply.unwrap_or_else(|refusal| refusal.into_response(&log_id)).header("X-Tt-Logid", log_id);
        let headers = canned.into_iter().flat_map(|canned| &canned.headers);
        let response = headers.fold(response, |response, (name, value)| response.header(name, value));
        state.limits.charge(&self.endpoint.limited(), response.status);
        state
            .log
            .update(self.serial, |record| (record.status, record.code) = (response.status, response.code));
        Ok(response)
    }

    /// The call counts as running for its whole round trip, and no longer once its reply can be seen.
    fn apply(&self, mut state: Locked<'a>, call: &mut Call) -> Reply {
        let admitted = self.admit(&mut state, call);
        let entered = admitted.is_ok();
        state = self.travel(state);
        let reply = admitted.and_then(|()| (self.endpoint.handler)(&mut state, call));
        state = self.travel(state);
        if entered {
            state.limits.leave(&self.endpoint.limited(), &self.record.token);
        }
        reply
    }

    fn admit(&self, state: &mut State, call: &mut Call) -> Result<(), Refusal> {
        let now = state.clock.now_ms();
        if let Some(scopes) = self.endpoint.scopes {
            let grant = state.accounts.check(api::bearer(call), now)?;
            grant.check_scopes(scopes, &state.settings, &state.url)?;
            call.identity = grant.identity;
        }
        state.limits.enter(
            &self.endpoint.limited(),
            &self.record.token,
            call.request.arrived,
            &state.settings,
            now,
        )
    }

    fn travel(&self, state: Locked<'a>) -> Locked<'a> {
        if self.one_way.is_zero() {
            return state;
        }
        drop(state);
        thread::sleep(self.one_way);
        self.sandbox.lock()
    }

    fn send(&self, response: Response, wire: &mut dyn Write) -> io::Result<()> {
        // A reply is dated as it leaves, so a slow one is later than the write that it reports.
        let now_ms = self.reach(Point::After)?.clock.now_ms();
        let response = &response.header_unless_set("Date", clock::http_date(now_ms));
        match self.fault {
            Some((_, Action::NoLength { bytes })) => return self.send_without_length(response, bytes, wire),
            Some((_, Action::Drip { ms })) => return self.drip(response, ms, wire),
            _ => wire.write_all(response.head().as_bytes())?,
        }
        let mut rest: &[u8] = &response.body;
        if let Some(point @ Point::Byte(count)) = self.fault_point() {
            let first;
            (first, rest) = rest.split_at(count.min(rest.len()));
            self.send_body(first, wire)?;
            drop(self.reach(point)?);
        }
        self.send_body(rest, wire)
    }

    fn send_without_length(
        &self,
        response: &Response,
        bytes: Option<usize>,
        wire: &mut dyn Write,
    ) -> io::Result<()> {
        wire.write_all(response.head_without_length().as_bytes())?;
        self.send_body(&response.body.slice(0..bytes.unwrap_or(usize::MAX)), wire)?;
        Err(io::ErrorKind::ConnectionAborted.into())
    }

    fn drip(&self, response: &Response, ms: u32, wire: &mut dyn Write) -> io::Result<()> {
        wire.write_all(response.head().as_bytes())?;
        response.body.chunks(1).try_for_each(|byte| {
            thread::sleep(Duration::from_millis(ms.into()));
            self.send_body(byte, wire)
        })
    }

    fn send_body(&self, body: &[u8], wire: &mut dyn Write) -> io::Result<()> {
        for piece in body.chunks(1 << 20) {
            // Counted first, so that the log is complete by the time the client has the reply.
            self.sandbox.lock().log.update(self.serial, |record| record.bytes_sent += piece.len());
            wire.write_all(piece)?;
        }
        Ok(())
    }

    fn fault_point(&self) -> Option<Point> {
        match self.fault.as_ref()?.1 {
            Action::Drop(point) | Action::Hold(point) | Action::Stall { at: point, .. } => Some(point),
            Action::Reply(_) | Action::NoLength { .. } | Action::Drip { .. } => None,
        }
    }

    /// Lets the fault strike if this is its moment. The lock comes back held, so that a call released from
    /// a hold takes effect before the release is acknowledged.
    fn reach(&self, point: Point) -> io::Result<Locked<'a>> {
        match &self.fault {
            _ if self.fault_point() != Some(point) => {}
            Some((_, Action::Drop(_))) => return Err(io::ErrorKind::ConnectionAborted.into()),
            Some((id, Action::Hold(_))) => return self.hold(*id),
            Some((_, Action::Stall { ms, .. })) => thread::sleep(Duration::from_millis((*ms).into())),
            _ => {}
        }
        Ok(self.sandbox.lock())
    }

    fn hold(&self, id: usize) -> io::Result<Locked<'a>> {
        let mut state = self.sandbox.lock();
        state.faults.0[id].held.push(self.record.clone());
        self.sandbox.announce();
        state = self.sandbox.wait(state, LONGEST_HOLD, |state| state.faults.0[id].released.is_some());
        state.faults.0[id].held.pop();
        self.sandbox.announce();
        match state.faults.0[id].released {
            Some(Release::Resume) => Ok(state),
            _ => Err(io::ErrorKind::ConnectionAborted.into()),
        }
    }
}

fn play(canned: &Canned) -> Reply {
    let Canned { status, code, .. } = *canned;
    let Some(body) = &canned.body else {
        return Err(Refusal::new(
            status,
            code,
            canned.msg.as_deref().unwrap_or("refused by a sandbox fault"),
        ));
    };
    let is_json = body.starts_with(['{', '[']);
    let response = Response::text(status, body);
    Ok(if is_json { response.header("Content-Type", "application/json; charset=utf-8") } else { response })
}

fn describe(state: &State, endpoint: &Endpoint, call: &Call) -> Record {
    let (token, name) = api::subject(state, call);
    let mut body = call.fields.clone();
    if let Some(fields) = body.as_object_mut() {
        fields.retain(|name, _| !name.ends_with("_secret") && name != "refresh_token");
    }
    let access_token = api::bearer(call).or(api::mcp::access_token(call).map(|(token, _)| token));
    let grant = access_token.and_then(|token| state.accounts.access.get(token));
    Record {
        endpoint: endpoint.name,
        writes: endpoint.writes,
        token,
        name,
        path: call.request.path.clone(),
        has_token: access_token.is_some(),
        query: call.request.query.clone(),
        range: call.request.header("range").map(str::to_owned),
        body,
        identity: grant.map(|grant| grant.identity),
        time_ms: state.clock.now_ms(),
        bytes_received: call.request.body.len(),
        ..Record::default()
    }
}
