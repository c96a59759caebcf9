//! `auth status`.

use serde::Serialize;

use super::session::Session;
use crate::auth::{App, Brand, Choice, Identity, Login};
use crate::calendar::civil_time;
use crate::cli::table::account::VERIFY;
use crate::commands::Context;
use crate::error::{Error, Result};
use crate::output::{Colour, Report, Text};

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Status {
    app_id: String,
    brand: Brand,
    default_as: Choice,
    /// Whom commands act as; `none` if that identity cannot be used.
    identity: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    verified: Option<bool>,
    identities: Identities,
}

#[derive(Serialize)]
struct Identities {
    bot: Standing,
    user: Standing,
}

#[derive(Serialize)]
struct Standing {
    status: State,
    available: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    message: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    hint: Option<String>,
    #[serde(flatten)]
    login: Option<LoginFacts>,
}

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
enum State {
    Ready,
    NotConfigured,
    Missing,
    NeedsRefresh,
    VerifyFailed,
}

#[derive(Clone, Serialize)]
#[serde(rename_all = "camelCase")]
struct LoginFacts {
    open_id: String,
    user_name: String,
    token_status: TokenStatus,
    scope: String,
    expires_at: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    refresh_expires_at: Option<String>,
}

#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "snake_case")]
enum TokenStatus {
    Valid,
    NeedsRefresh,
    Expired,
}

pub fn run(context: &Context) -> Result<Report> {
    let account = context.account()?;
    let app = account.app();
    let verifies = context.args.switch(&VERIFY) && !context.is_dry_run();
    let examine = |identity| -> Result<Standing> {
        let standing = Standing::of(app, identity);
        if !verifies || !standing.available {
            return Ok(standing);
        }
        match Session::new(context, app, identity)?.verify() {
            Err(error) if error.kind.is_stop() => Err(error),
            // Read again, as the check may have renewed the login or found it dead.
            Err(error) => Ok(Standing {
                login: Standing::of(app, identity).login,
                ..Standing::failed(State::VerifyFailed, &error)
            }),
            Ok(()) => Ok(Standing::of(app, identity)),
        }
    };
    let identities = Identities { bot: examine(Identity::Bot)?, user: examine(Identity::User)? };
    let acting = if account.identity() == Identity::Bot { &identities.bot } else { &identities.user };
    let status = Status {
        app_id: app.id.clone(),
        brand: app.brand,
        default_as: app.policy.default_as,
        identity: if acting.available { account.identity().to_string() } else { "none".to_owned() },
        verified: verifies.then_some(acting.available),
        identities,
    };
    Ok(Report::bare(&status)?.with_pretty(move |text| status.render(text)))
}

impl Standing {
    fn new(status: State) -> Standing {
        let available = matches!(status, State::Ready | State::NeedsRefresh);
        Standing { status, available, message: None, hint: None, login: None }
    }

    fn failed(status: State, error: &Error) -> Standing {
        Standing { message: Some(error.message.clone()), hint: error.hint.clone(), ..Standing::new(status) }
    }

    /// As far as the files can tell.
    fn of(app: &App, identity: Identity) -> Standing {
        match (app.policy.allow(identity), identity) {
            (Err(barred), _) => Standing::failed(State::NotConfigured, &barred),
            (_, Identity::Bot) => {
                Standing::new(if app.has_bot() { State::Ready } else { State::NotConfigured })
            }
            _ if app.has_user_token() => Standing::new(State::Ready),
            _ => match app.login().and_then(|login| login.ok_or_else(|| Login::missing(app))) {
                Ok(login) => Standing::of_login(app, &login),
                Err(error) => Standing::failed(State::Missing, &error),
            },
        }
    }

    fn of_login(app: &App, login: &Login) -> Standing {
        let (standing, token_status) = if login.is_renewable() && !login.access.is_fresh() {
            (Standing::new(State::NeedsRefresh), TokenStatus::NeedsRefresh)
        } else if login.access.is_valid() {
            (Standing::new(State::Ready), TokenStatus::Valid)
        } else {
            (Standing::failed(State::Missing, &login.lapsed(app)), TokenStatus::Expired)
        };
        let facts = LoginFacts {
            open_id: login.user.open_id.clone(),
            user_name: login.user.name.clone(),
            token_status,
            scope: login.scope.clone(),
            expires_at: civil_time(login.access.expires_at),
            refresh_expires_at: login.refresh.as_ref().and_then(|refresh| refresh.expires_at).map(civil_time),
        };
        Standing { login: Some(facts), ..standing }
    }
}

impl Status {
    fn render(&self, text: &mut Text) {
        text.line(&format!("app {}, acting as: {}", self.app_id, self.identity));
        for (name, standing) in [("bot: ", &self.identities.bot), ("user:", &self.identities.user)] {
            let (colour, summary) = match (standing.available, &standing.login) {
                (true, Some(login)) => (Colour::Green, format!("ready, as {}", login.user_name)),
                (true, None) => (Colour::Green, "ready".to_owned()),
                (false, _) => {
                    (Colour::Yellow, standing.message.clone().unwrap_or("not configured".to_owned()))
                }
            };
            text.marked(colour, name, &summary);
            standing.hint.iter().for_each(|hint| text.line(&format!("      {hint}")));
        }
    }
}
