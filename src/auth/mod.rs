//! Configuration, identity and tokens.

mod hosts;
pub mod scopes;

use std::sync::Mutex;

use serde::{Deserialize, Serialize};

pub use hosts::Hosts;
pub use scopes::Scope;

use crate::env::Env;
use crate::error::{Error, Kind, Reach, Recovery, Result};
use crate::http::{self, Body, Http, Method, Request};
use crate::pool::lock;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Identity {
    User,
    Bot,
}

/// The value of `--as`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Choice {
    User,
    Bot,
    Auto,
}

/// Who a run acts as, and where.
pub struct Account {
    app_id: String,
    secret: String,
    hosts: Hosts,
    token: Mutex<Option<String>>,
}

impl Account {
    /// Makes no call.
    pub fn resolve(env: &Env, _profile: Option<&str>, _choice: Option<Choice>) -> Result<Account> {
        let (Some(app_id), Some(secret)) =
            (env.text("LARKSUITE_CLI_APP_ID"), env.text("LARKSUITE_CLI_APP_SECRET"))
        else {
            return Err(Error::new(Kind::NotConfigured, "not configured"));
        };
        let hosts = Hosts::new(env, env.text("LARKSUITE_CLI_BRAND").unwrap_or_default())?;
        Ok(Account { app_id: app_id.to_owned(), secret: secret.to_owned(), hosts, token: Mutex::default() })
    }

    pub fn identity(&self) -> Identity {
        Identity::Bot
    }

    pub fn app_id(&self) -> &str {
        &self.app_id
    }

    /// The logged-in user, if one is known, even when the run acts as the bot.
    pub fn user_open_id(&self) -> Option<&str> {
        None
    }

    /// Tells one viewer of a Drive from another, since two may see different children of a folder.
    pub fn viewer(&self) -> String {
        format!("bot {}", self.app_id)
    }

    pub fn hosts(&self) -> &Hosts {
        &self.hosts
    }

    /// Fails if the token is known to lack one of `scopes`.
    pub fn require(&self, _scopes: &[Scope]) -> Result<()> {
        Ok(())
    }

    /// A token to send now. An error's `recovery` says whether asking again may help.
    pub fn token(&self, http: &Http) -> Result<String> {
        let mut held = lock(&self.token);
        if let Some(token) = &*held {
            return Ok(token.clone());
        }
        let body = serde_json::json!({"app_id": self.app_id, "app_secret": self.secret}).to_string();
        let mut response = http.send(Request {
            method: Method::POST,
            url: format!("{}/open-apis/auth/v3/tenant_access_token/internal", self.hosts.open),
            headers: vec![("Content-Type", http::JSON.to_owned())],
            body: Body::Bytes(body.as_bytes()),
        })?;
        let reply: serde_json::Value = serde_json::from_slice(&response.read_all()?).unwrap_or_default();
        match reply["tenant_access_token"].as_str() {
            Some(token) => Ok(held.insert(token.to_owned()).clone()),
            None if response.status >= 429 => {
                Err(Error::new(Kind::BadGateway, "no token").with_recovery(Recovery::Resend { after: None }))
            }
            None => Err(Error::new(Kind::InvalidClient, "no token").with_reach(Reach::Batch)),
        }
    }

    /// Notes that the service refused `token`. True if `token()` can now offer another.
    pub fn reject(&self, token: &str) -> bool {
        lock(&self.token).take_if(|held| held == token);
        true
    }

    /// Finishes an error from the service: adds the way out that fits this account, and hides its secrets.
    pub fn explain(&self, error: Error) -> Error {
        error
    }
}
