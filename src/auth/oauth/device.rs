//! The device flow: a person approves the login in any browser while we poll.

use base64::prelude::{BASE64_STANDARD, Engine};
use std::time::Duration;

use super::{Grant, Post, ask_for_user_token};
use crate::auth::{App, Secret};
use crate::error::Result;
use crate::http::Http;

pub const START: &str = "/oauth/v1/device_authorization";

const USUAL_TERM: i64 = 240;
/// The run that finishes a login does not know its term, and the service will say when it is over.
const RESUMED_TERM: i64 = 600;
const USUAL_INTERVAL: i64 = 5;
const LONGEST_INTERVAL: i64 = 60;

/// A login that waits for approval.
pub struct Ticket {
    /// Of no use without the app secret, and so fit to print.
    pub device_code: String,
    pub user_code: String,
    /// The page to open.
    pub url: String,
    pub term: Duration,
    pub interval: Duration,
}

pub enum Poll {
    Pending,
    /// With the wait that the service asks for, if it names one.
    SlowDown(Option<Duration>),
    Approved(Grant),
}

impl Ticket {
    /// For a login that an earlier run began.
    pub fn resumed(device_code: &str) -> Ticket {
        Ticket {
            device_code: device_code.to_owned(),
            user_code: String::new(),
            url: String::new(),
            term: seconds(RESUMED_TERM),
            interval: seconds(USUAL_INTERVAL),
        }
    }
}

/// `scope` is separated by spaces.
pub fn start(app: &App, http: &Http, scope: &str) -> Result<Ticket> {
    let credentials = BASE64_STANDARD.encode(format!("{}:{}", app.id, app.secret()?.expose()));
    let mut post = Post::form(&app.hosts.accounts, START, &[("client_id", &app.id), ("scope", scope)]);
    post.headers.push(("Authorization", format!("Basic {credentials}")));
    post.secrets.extend(Secret::new(&credentials));
    let answer = post.send(app, http)?;
    let url = answer.text("verification_uri_complete").or(answer.text("verification_uri"));
    let (device_code, url) = answer.text("device_code").zip(url).ok_or_else(|| answer.failure())?;
    Ok(Ticket {
        device_code: device_code.to_owned(),
        user_code: answer.text("user_code").unwrap_or_default().to_owned(),
        url: url.to_owned(),
        term: seconds(answer.seconds("expires_in").unwrap_or(USUAL_TERM)),
        interval: seconds(answer.seconds("interval").unwrap_or(USUAL_INTERVAL).min(LONGEST_INTERVAL)),
    })
}

pub fn poll(app: &App, http: &Http, ticket: &Ticket) -> Result<Poll> {
    let fields = [
        ("grant_type", "urn:ietf:params:oauth:grant-type:device_code"),
        ("device_code", &ticket.device_code),
        ("client_id", &app.id),
        ("client_secret", app.secret()?.expose()),
    ];
    let answer = ask_for_user_token(app, http, &|host, path| Post::form(host, path, &fields))?;
    match answer.text("error") {
        Some("authorization_pending") => Ok(Poll::Pending),
        Some("slow_down") => Ok(Poll::SlowDown(answer.retry_after())),
        _ => Grant::from_answer(&answer).map(Poll::Approved),
    }
}

fn seconds(count: i64) -> Duration {
    Duration::from_secs(count.unsigned_abs())
}
