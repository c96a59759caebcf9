//! `auth login`.

use std::collections::BTreeSet;
use std::time::Duration;

use serde::Serialize;

use super::session::{self, Session};
use crate::auth::oauth::device::{self, Poll, Ticket};
use crate::auth::oauth::{self, Grant};
use crate::auth::{App, Identity, Login, Scope, advice, scopes, shell_word};
use crate::cli::table::account::{DEVICE_CODE, DOMAIN, NO_WAIT, RECOMMEND, SCOPE};
use crate::commands::Context;
use crate::error::{Error, ErrorKind, Result};
use crate::interrupt;
use crate::output::{DryRun, PlannedCall, Report};

const SLOW_DOWN: Duration = Duration::from_secs(5);

#[derive(Serialize)]
struct Begun<'a> {
    verification_url: &'a str,
    user_code: &'a str,
    device_code: &'a str,
    expires_in: u64,
    hint: &'a str,
}

#[derive(Serialize)]
struct Complete<'a> {
    event: &'a str,
    user_open_id: &'a str,
    user_name: &'a str,
    scope: &'a str,
    missing: &'a [&'a str],
}

pub fn run(context: &Context) -> Result<Report> {
    let app = session::app(context)?;
    app.policy.allow(Identity::User)?;
    app.secret()?;
    let resumed = context.args.trimmed(&DEVICE_CODE);
    if resumed.is_some() && context.args.switch(&NO_WAIT) {
        return Err(Error::invalid(NO_WAIT, "--no-wait and --device-code are mutually exclusive")
            .with_hint("--no-wait begins a login, and --device-code finishes it"));
    }
    let named = named_scopes(context);
    let scope = scopes_to_ask(context, &app, &named, scopes::ALL);
    let session = Session::new(context, &app, Identity::User)?;
    if context.is_dry_run() {
        let start = resumed.is_none().then_some(device::START);
        let calls = start.into_iter().chain([oauth::USER_TOKEN]).map(|url| PlannedCall::new("POST", url));
        let plan = DryRun::new("Log in by the device flow", calls.collect()).with_field("scope", scope);
        return plan.report(Some(session.client.account()));
    }
    Login::check_room(&app)?;
    let ticket = match resumed {
        Some(device_code) => Ticket::resumed(device_code),
        None => begin(&session, &scope, &scopes_to_ask(context, &app, &named, scopes::BASIC))
            .map_err(|error| error.during("cannot begin a login"))?,
    };
    if context.args.switch(&NO_WAIT) {
        return begun(&app, &ticket);
    }
    if resumed.is_none() {
        context
            .observer
            .note(&format!("Open this link in any browser, and approve the code {}:", ticket.user_code));
        context.observer.note(&format!("  {}", ticket.url));
    }
    let grant = await_approval(&session, &ticket).map_err(|error| error.during("the login failed"))?;
    complete(context, &app, &keep(context, &app, grant)?, &named)
}

fn named_scopes<'a>(context: &Context<'a>) -> BTreeSet<&'a str> {
    let lists = context.args.all(&SCOPE).into_iter();
    lists.flat_map(|list| list.split(',')).flat_map(str::split_whitespace).collect()
}

/// With those of the present login, so that adding a scope for one job cannot break another.
fn scopes_to_ask(context: &Context, app: &App, named: &BTreeSet<&str>, defaults: &[Scope]) -> String {
    let held = app.login().ok().flatten().map(|login| login.scope).unwrap_or_default();
    let mut asked: BTreeSet<_> =
        named.iter().copied().chain(held.split_whitespace()).chain([scopes::OFFLINE]).collect();
    if named.is_empty() || context.args.switch(&RECOMMEND) || context.args.text(&DOMAIN).is_some() {
        asked.extend(defaults.iter().map(|scope| scope.narrowest()));
    }
    Vec::from_iter(asked).join(" ")
}

/// An app need not have every scope that some command can use, so a refusal of them all is not the last word.
fn begin(session: &Session, all: &str, basic: &str) -> Result<Ticket> {
    let start = |scope| session.call(|app, http| device::start(app, http, scope));
    match start(all) {
        Err(error) if error.kind == ErrorKind::AppScopeMissing && basic != all => start(basic),
        outcome => outcome,
    }
}

fn begun(app: &App, ticket: &Ticket) -> Result<Report> {
    let finish = app.command(&format!("auth login --device-code={}", shell_word(&ticket.device_code)));
    let hint = format!("have the user approve {}, and run: {finish}", ticket.url);
    let report = Report::bare(&Begun {
        verification_url: &ticket.url,
        user_code: &ticket.user_code,
        device_code: &ticket.device_code,
        expires_in: ticket.term.as_secs(),
        hint: &hint,
    })?;
    Ok(report.with_pretty(move |text| text.line(&hint)))
}

fn await_approval(session: &Session, ticket: &Ticket) -> Result<Grant> {
    let started = std::time::Instant::now();
    let mut interval = ticket.interval;
    session.client.trace(format_args!("waiting up to {} s for the approval", ticket.term.as_secs()));
    while started.elapsed() < ticket.term {
        match session.call(|app, http| device::poll(app, http, ticket))? {
            Poll::Approved(grant) => return Ok(grant),
            Poll::SlowDown(asked) => {
                interval += SLOW_DOWN;
                interrupt::sleep(asked.unwrap_or_default().min(ticket.term))?;
            }
            Poll::Pending => {}
        }
        session.client.pause(interval)?;
    }
    Err(Error::new(ErrorKind::TokenExpired, "the link was not approved in time")
        .with_hint("run the command again"))
}

fn keep(context: &Context, app: &App, grant: Grant) -> Result<Login> {
    let access = grant.access()?;
    let client = Session::new(context, &app.with_user_token(&access.token), Identity::User)?.client;
    let user = client.supervise(|| client.user()).map_err(|error| {
        error
            .during("cannot tell who approved the login")
            .with_hint("nothing was stored; run the command again")
    })?;
    let login = Login { user, scope: grant.scope.unwrap_or_default(), access, refresh: grant.refresh };
    login.save(app)?;
    session::record_user(context, app, Some(&login.user));
    if login.refresh.is_none() {
        let console = advice::console_url(app, Some(scopes::OFFLINE));
        let way_out = if login.scope.split_whitespace().any(|scope| scope == scopes::OFFLINE) {
            "it has offline_access, but the service gave no refresh token; allow the app to refresh user_access_token in its security settings".to_owned()
        } else {
            format!("add offline_access at {console}")
        };
        context.observer.warn(&format!("this login cannot renew itself: {way_out}, and log in again"));
    }
    if app.has_user_token() {
        context
            .observer
            .warn("while LARKSUITE_CLI_USER_ACCESS_TOKEN is set, it is used in place of this login");
    }
    Ok(login)
}

/// A scope that was named and not granted is a failure. One of the defaults is only worth a warning.
fn complete(context: &Context, app: &App, login: &Login, named: &BTreeSet<&str>) -> Result<Report> {
    let lacks =
        |name: &&str| !login.scope.is_empty() && !login.scope.split_whitespace().any(|held| held == *name);
    let unmet = scopes::ALL.iter().filter(|scope| named.is_empty() && !scope.is_met_by(&login.scope));
    let missing: Vec<_> =
        named.iter().copied().chain(unmet.map(|scope| scope.narrowest())).filter(lacks).collect();
    let mut failure = None;
    if !missing.is_empty() {
        let console = advice::console_url(app, Some(&missing.join(",")));
        let message = format!("logged in, but without {}", missing.join(", "));
        let hint = format!("add what you need at {console}, publish the app, and log in again");
        if named.is_empty() {
            context.observer.warn(&format!("{message}; {hint}"));
        } else {
            let error = failure.insert(Error::new(ErrorKind::MissingScope, message).with_hint(hint));
            error.facts.missing_scopes = missing.iter().map(|name| (*name).to_owned()).collect();
            error.facts.console_url = Some(console);
        }
    }
    let greeting = format!("Logged in as {} ({}).", login.user.name, login.user.open_id);
    let report = Report::bare(&Complete {
        event: "authorization_complete",
        user_open_id: &login.user.open_id,
        user_name: &login.user.name,
        scope: &login.scope,
        missing: &missing,
    })?;
    Ok(report.with_pretty(move |text| text.line(&greeting)).with_failure(failure))
}
