//! What the account commands share: the app, and calls to the token endpoints.

use crate::auth::{Account, App, Identity, User, config, oauth};
use crate::cli::table::common;
use crate::commands::Context;
use crate::error::{ErrorKind, Recovery, Result};
use crate::http::Http;
use crate::lark::{Attempts, Client};

pub fn app(context: &Context) -> Result<App> {
    let app = App::load(context.env, context.args.trimmed(&common::PROFILE))?;
    app.warning.iter().for_each(|warning| context.observer.warn(warning));
    Ok(app)
}

/// Calls to the token endpoints, with the backoff and retries of any other call.
pub struct Session {
    pub client: Client,
    pub http: Http,
}

impl Session {
    pub fn new(context: &Context, app: &App, identity: Identity) -> Result<Session> {
        Ok(Session { client: context.connect(Account::of(app.clone(), identity))?, http: context.http()? })
    }

    pub fn call<T>(&self, call: impl Fn(&App, &Http) -> Result<T>) -> Result<T> {
        let mut attempts = Attempts::default();
        loop {
            match call(self.client.account().app(), &self.http) {
                Err(error) if error.recovery != Recovery::None => {
                    self.client.back_off(&mut attempts, error)?
                }
                outcome => return outcome,
            }
        }
    }

    /// Asks the service whether it accepts this identity.
    pub fn verify(&self) -> Result<()> {
        let account = self.client.account();
        match (account.identity(), account.given_token()) {
            (Identity::User, _) => self.client.supervise(|| self.client.user()).map(drop),
            // A stored token would outlive a secret that has been reset, so the secret itself is tried.
            (Identity::Bot, None) => self.call(oauth::tenant_token).map(drop),
            (Identity::Bot, Some(_)) => match self.client.supervise(|| self.client.root_folder()) {
                // Scopes are looked at only once the token has passed.
                Err(error) if error.kind == ErrorKind::AppScopeMissing => Ok(()),
                outcome => outcome.map(drop),
            },
        }
    }
}

/// The login itself is in a file of its own, so a configuration that is read-only does not undo it.
pub fn record_user(context: &Context, app: &App, user: Option<&User>) {
    if let Err(error) = config::edit::record_user(context.env, app, user) {
        context.observer.warn(&format!("the profile's list of users is out of date: {error}"));
    }
}
