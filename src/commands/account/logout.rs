//! `auth logout`.

use serde::Serialize;

use super::session::{self, Session};
use crate::auth::{Identity, Login, oauth};
use crate::commands::Context;
use crate::error::Result;
use crate::output::{DryRun, PlannedCall, Report};

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct LoggedOut {
    ok: bool,
    logged_out: bool,
    revoked: bool,
}

pub fn run(context: &Context) -> Result<Report> {
    let app = session::app(context)?;
    let session = Session::new(context, &app, Identity::User)?;
    if context.is_dry_run() {
        let calls = vec![PlannedCall::new("POST", oauth::REVOKE)];
        return DryRun::new("Remove the login, and revoke its tokens", calls)
            .report(Some(session.client.account()));
    }
    // Removed first, so that logging out works with no network.
    let login = Login::remove(&app)?;
    session::record_user(context, &app, None);
    let failure = login.as_ref().and_then(|login| revoke(&session, login).err()).map(|error| {
        error.during("the login is removed, but its tokens are not revoked").with_hint(
            "they will expire; to end them now, withdraw the app's authorisation in your account's settings",
        )
    });
    let (ok, logged_out) = (failure.is_none(), login.is_some());
    let report = Report::bare(&LoggedOut { ok, logged_out, revoked: ok && logged_out })?;
    let line = if logged_out { "Logged out." } else { "Nobody was logged in." };
    Ok(report.with_pretty(move |text| text.line(line)).with_failure(failure))
}

fn revoke(session: &Session, login: &Login) -> Result<()> {
    if let Some(refresh) = &login.refresh {
        session.call(|app, http| oauth::revoke(app, http, "refresh_token", &refresh.token))?;
    }
    if login.access.is_valid() {
        session.call(|app, http| oauth::revoke(app, http, "access_token", &login.access.token))?;
    }
    Ok(())
}
