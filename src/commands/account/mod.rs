//! `config`, `auth` and `doctor`.

mod config_init;
mod doctor;
mod login;
mod logout;
mod status;

use super::{Context, Handler};
use crate::auth::{Account, App, Identity, User, config, oauth};
use crate::cli::table::account::Id;
use crate::cli::table::common;
use crate::error::{Kind, Recovery, Result};
use crate::http::Http;
use crate::lark::{Attempts, Client};

pub fn handler(id: Id) -> Handler {
    match id {
        Id::ConfigInit => Handler::Local(config_init::run),
        Id::Login => Handler::Local(login::run),
        Id::AuthStatus => Handler::Local(status::run),
        Id::Logout => Handler::Local(logout::run),
        Id::Doctor => Handler::Local(doctor::run),
    }
}

fn app(context: &Context) -> Result<App> {
    App::load(context.env, context.args.trimmed(&common::PROFILE))
}

/// Calls to the token endpoints, with the backoff and retries of any other call.
struct Session {
    client: Client,
    http: Http,
}

impl Session {
    fn new(context: &Context, app: &App, identity: Identity) -> Result<Session> {
        Ok(Session { client: context.connect(Account::of(app.clone(), identity))?, http: context.http()? })
    }

    fn call<T>(&self, call: impl Fn(&App, &Http) -> Result<T>) -> Result<T> {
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
    fn verify(&self) -> Result<()> {
        let account = self.client.account();
        match (account.identity(), account.given_token()) {
            (Identity::User, _) => self.client.supervise(|| self.client.user()).map(drop),
            // A stored token would outlive a secret that has been reset, so the secret itself is tried.
            (Identity::Bot, None) => self.call(oauth::tenant_token).map(drop),
            (Identity::Bot, Some(_)) => match self.client.supervise(|| self.client.root_folder()) {
                // Scopes are looked at only once the token has passed.
                Err(error) if error.kind == Kind::AppScopeMissing => Ok(()),
                outcome => outcome.map(drop),
            },
        }
    }
}

/// The login itself is in a file of its own, so a configuration that is read-only does not undo it.
fn record_user(context: &Context, app: &App, user: Option<&User>) {
    if let Err(error) = config::edit::record_user(context.env, app, user) {
        context.observer.warn(&format!("the profile's list of users is out of date: {error}"));
    }
}
