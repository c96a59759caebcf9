//! `doctor`.

use std::fs;

use serde::Serialize;

use super::Session;
use crate::atomic;
use crate::auth::{Account, Identity, Origin, scopes};
use crate::cli::table::account::FOLDER;
use crate::commands::Context;
use crate::error::{Error, Kind, Result};
use crate::http::{Body, Method, Request};
use crate::input::link;
use crate::lark::Token;
use crate::output::{Colour, DryRun, PlannedCall, Report, Text};

#[derive(Default, Serialize)]
struct Diagnosis {
    checks: Vec<Check>,
    #[serde(skip)]
    first_failure: Option<Error>,
}

#[derive(Serialize)]
struct Check {
    name: &'static str,
    status: Status,
    message: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    hint: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    console_url: Option<String>,
}

#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "lowercase")]
enum Status {
    Pass,
    Warn,
    Fail,
    Skip,
}

pub fn run(context: &Context) -> Result<Report> {
    let folder =
        context.args.text(&FOLDER).map(|typed| link::token_or_link(FOLDER, typed, "/folder/")).transpose()?;
    if context.is_dry_run() {
        let calls = folder.map(|_| PlannedCall::new("GET", "/open-apis/drive/v1/files"));
        let plan =
            DryRun::new("Try the connection and the credentials, and list any folder", Vec::from_iter(calls));
        return plan.report(Some(&context.account()?));
    }
    let mut diagnosis = Diagnosis::default();
    let account = context.account();
    diagnosis.check("configuration", || account.as_ref().map(describe).map_err(Error::clone));
    let session =
        account.ok().map(|account| Session::new(context, account.app(), account.identity())).transpose()?;
    let session = diagnosis.check_with("connection", session.as_ref(), reach);
    let session = diagnosis.check_with("token", session, try_token);
    if let Some(Err(lack)) = session.map(|session| session.client.account().require(scopes::ALL)) {
        diagnosis.add("scopes", Status::Warn, &lack.during("some commands will be refused"));
    }
    if let Some(folder) = folder {
        diagnosis.check_with("folder", session, |session| list(session, folder));
    }
    diagnosis.check("state_directory", || try_state_dir(context));
    let failure = diagnosis.first_failure.take();
    Ok(Report::new(&diagnosis)?.with_pretty(move |text| diagnosis.render(text)).with_failure(failure))
}

fn describe(account: &Account) -> String {
    let origin = match &account.app().origin {
        Origin::Environment => "the environment".to_owned(),
        Origin::Profile { label, path } => format!("profile {label} in {}", path.display()),
    };
    format!("app {} from {origin}, acting as the {}", account.app_id(), account.identity())
}

/// One try, with no credentials. Any answer shows that the name, the route and the certificate are sound.
fn reach(session: &Session) -> Result<String> {
    let url = format!("{}/open-apis/", session.client.account().hosts().open);
    let route = session.http.describe(&url)?;
    session.http.send(Request { method: Method::GET, url, headers: Vec::new(), body: Body::Empty })?;
    Ok(format!("{route} answers"))
}

fn try_token(session: &Session) -> Result<String> {
    session.verify()?;
    let account = session.client.account();
    account.check_renewable()?;
    let login = account.app().login().ok().flatten().filter(|_| account.identity() == Identity::User);
    Ok(match login {
        Some(login) => format!("{} is logged in, and the login renews itself", login.user.name),
        None => format!("the service accepts the {}'s credentials", account.identity()),
    })
}

fn list(session: &Session, folder: &str) -> Result<String> {
    let client = &session.client;
    client.account().require(&[scopes::LIST])?;
    match client.supervise(|| client.list(&Token::new(folder))) {
        Ok(listing) => Ok(format!("{folder} can be listed, and holds {} item(s)", listing.entries.len())),
        Err(error) if error.kind == Kind::InvalidParameters => Err(error
            .with_hint("this is not a folder's token: take the last part of a link that has /folder/ in it")),
        Err(error) => Err(error),
    }
}

fn try_state_dir(context: &Context) -> Result<String> {
    const WAY_OUT: &str = "set LARKFERRY_STATE_DIR to a directory that this user can write and that lasts; \
        without one, every run pays for its hashes again and +sync remembers nothing";
    let dir = context.env.state_dir();
    let dir =
        dir.ok_or_else(|| Error::new(Kind::NotConfigured, "there is no state directory").with_hint(WAY_OUT))?;
    let probe = dir.join(format!("doctor-{}", std::process::id()));
    atomic::create_private_dir(&dir)
        .and_then(|()| atomic::write(&probe, |file| file.write_all(b"\n")))
        .and_then(|()| fs::remove_file(&probe))
        .map_err(|cause| Error::io("write in", &dir, &cause).with_hint(WAY_OUT))?;
    Ok(format!("{} can be written", dir.display()))
}

impl Diagnosis {
    /// True if it passed.
    fn check(&mut self, name: &'static str, check: impl FnOnce() -> Result<String>) -> bool {
        let outcome = check();
        let has_passed = outcome.is_ok();
        match outcome {
            Ok(message) => self.note(name, Status::Pass, message),
            Err(error) => {
                self.add(name, Status::Fail, &error);
                self.first_failure.get_or_insert(error);
            }
        }
        has_passed
    }

    /// A check that needs the one before it to have passed. Hands the session on if it passes too.
    fn check_with<'a>(
        &mut self,
        name: &'static str,
        session: Option<&'a Session>,
        check: impl FnOnce(&Session) -> Result<String>,
    ) -> Option<&'a Session> {
        if session.is_none() {
            self.note(name, Status::Skip, "an earlier check failed".to_owned());
        }
        session.filter(|session| self.check(name, || check(session)))
    }

    fn note(&mut self, name: &'static str, status: Status, message: String) {
        self.checks.push(Check { name, status, message, hint: None, console_url: None });
    }

    fn add(&mut self, name: &'static str, status: Status, error: &Error) {
        let (hint, console_url) = (error.hint.clone(), error.facts.console_url.clone());
        self.checks.push(Check { name, status, message: error.message.clone(), hint, console_url });
    }

    fn render(&self, text: &mut Text) {
        for check in &self.checks {
            let (colour, mark) = match check.status {
                Status::Pass => (Colour::Green, "pass"),
                Status::Warn => (Colour::Yellow, "warn"),
                Status::Fail => (Colour::Red, "FAIL"),
                Status::Skip => (Colour::Cyan, "skip"),
            };
            text.marked(colour, mark, &format!("{}: {}", check.name.replace('_', " "), check.message));
            check.hint.iter().for_each(|hint| text.line(&format!("     {hint}")));
        }
    }
}
