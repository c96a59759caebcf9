//! Who a run acts as, and the token that proves it.

use std::sync::Mutex;

use super::lease::Lease;
use super::{App, Choice, Hosts, Identity, Login, Scope, Secret, advice, login, tenant};
use crate::env::Env;
use crate::error::{Error, ErrorKind, Result};
use crate::http::Http;
use crate::pool::lock;

pub struct Account {
    app: App,
    identity: Identity,
    /// As it was when the run began. One that cannot be read troubles only a run that needs it.
    login: Result<Option<Login>>,
    tokens: Mutex<Tokens>,
}

#[derive(Default)]
struct Tokens {
    current: Option<Lease>,
    refused: Option<Secret>,
    /// Every token of this run, to blank in errors.
    issued: Vec<Secret>,
}

impl Account {
    /// Makes no call.
    pub fn resolve(env: &Env, profile: Option<&str>, choice: Option<Choice>) -> Result<Account> {
        let app = App::load(env, profile)?;
        let login = app.login();
        let has_user = app.has_user_token() || app.listed_user.is_some() || !matches!(login, Ok(None));
        let identity = app.policy.choose(choice, has_user)?;
        Ok(Account { app, identity, login, tokens: Mutex::default() })
    }

    /// For the commands that look after one identity, whichever is the default.
    pub fn of(app: App, identity: Identity) -> Account {
        Account { login: app.login(), app, identity, tokens: Mutex::default() }
    }

    pub fn app(&self) -> &App {
        &self.app
    }

    pub fn identity(&self) -> Identity {
        self.identity
    }

    pub fn app_id(&self) -> &str {
        &self.app.id
    }

    pub fn hosts(&self) -> &Hosts {
        &self.app.hosts
    }

    fn login(&self) -> Option<&Login> {
        self.login.as_ref().ok()?.as_ref()
    }

    /// The logged-in user, if one is known, even when the run acts as the bot.
    pub fn user_open_id(&self) -> Option<&str> {
        let user = self.login().map(|login| &login.user).or(self.app.listed_user.as_ref());
        user.map(|user| user.open_id.as_str())
    }

    /// Tells one viewer of a Drive from another, since two may see different children of a folder. Whose a
    /// token from the environment is, only a call could say, so all such users of an app count as one.
    pub fn viewer(&self) -> String {
        match self.identity {
            Identity::Bot => format!("bot {}", self.app.id),
            Identity::User => format!("user {}", self.user_open_id().unwrap_or(&self.app.id)),
        }
    }

    /// Only a login says what its token may do.
    fn granted(&self) -> Option<&str> {
        if self.identity != Identity::User {
            return None;
        }
        Some(self.login()?.scope.as_str()).filter(|granted| !granted.is_empty())
    }

    pub fn knows_scopes(&self) -> bool {
        self.granted().is_some()
    }

    /// Fails if the token is known to lack one of `scopes`.
    pub fn require(&self, scopes: &[Scope]) -> Result<()> {
        let Some(granted) = self.granted() else { return Ok(()) };
        let missing: Vec<_> =
            scopes.iter().filter(|scope| !scope.is_met_by(granted)).map(|scope| scope.narrowest()).collect();
        if missing.is_empty() {
            return Ok(());
        }
        let mut error =
            Error::new(ErrorKind::MissingScope, format!("missing required scope(s): {}", missing.join(", ")))
                .with_hint(advice::grant_scopes(&self.app, &missing));
        error.facts.missing_scopes = missing.into_iter().map(str::to_owned).collect();
        Err(error)
    }

    /// Fails if the run's login, as it is stored now, will lapse with its access token.
    pub fn check_renewable(&self) -> Result<()> {
        let is_in_use = self.identity == Identity::User && self.given_token().is_none();
        match is_in_use.then(|| self.app.login()) {
            Some(Ok(Some(login))) if !login.is_renewable() => Err(login.ending(&self.app)),
            _ => Ok(()),
        }
    }

    /// A token to send now. An error's `recovery` says whether asking again may help.
    pub fn token(&self, http: &Http) -> Result<String> {
        if let Some(token) = self.given_token() {
            return Ok(token.expose().to_owned());
        }
        // Held through the call, so that one thread renews and the others wait for it.
        let mut tokens = lock(&self.tokens);
        let lease = match tokens.current.take() {
            Some(lease) if lease.is_fresh() => lease,
            _ => {
                let lease = self.obtain(http, tokens.refused.as_ref())?;
                tokens.issued.push(lease.token.clone());
                lease
            }
        };
        Ok(tokens.current.insert(lease).token.expose().to_owned())
    }

    fn obtain(&self, http: &Http, refused: Option<&Secret>) -> Result<Lease> {
        match (self.identity, &self.login) {
            (Identity::Bot, _) => tenant::obtain(&self.app, http, refused),
            (Identity::User, Ok(Some(login))) => login::obtain(&self.app, http, &login.user, refused),
            (Identity::User, Ok(None)) => Err(Login::missing(&self.app)),
            (Identity::User, Err(unreadable)) => Err(unreadable.clone()),
        }
    }

    /// A token from the environment, which is used as it is.
    pub fn given_token(&self) -> Option<&Secret> {
        match self.identity {
            Identity::User => self.app.user_token.as_ref(),
            Identity::Bot => self.app.tenant_token.as_ref(),
        }
    }

    /// Notes that the service refused `token`. True if `token()` can now offer another.
    pub fn reject(&self, token: &str) -> bool {
        let mut tokens = lock(&self.tokens);
        // Another thread may have renewed it already.
        if let Some(lease) = tokens.current.take_if(|lease| lease.token.expose() == token) {
            tokens.refused = Some(lease.token);
        }
        self.given_token().is_none()
    }

    /// Finishes an error from the service: adds the way out that fits this account, and hides its secrets.
    pub fn explain(&self, error: Error) -> Error {
        let error = advice::advise(&self.app, self.identity, error);
        let tokens = lock(&self.tokens);
        advice::blank(error, tokens.issued.iter().chain(self.given_token()).chain(&self.app.secret))
    }
}
