//! The calls that give and take back tokens. Each is one try; an error's `recovery` says if another may help.

mod answer;
pub mod device;

use serde_json::{Value, json};

use super::lease::{Lease, Refresh, now};
use super::{App, Secret};
use crate::error::Result;
use crate::http::{self, Body, Http, Method, Request, url};
use answer::Answer;

pub const TENANT_TOKEN: &str = "/open-apis/auth/v3/tenant_access_token/internal";
pub const USER_TOKEN: &str = "/oauth/v3/token";
const DEPRECATED_USER_TOKEN: &str = "/open-apis/authen/v2/oauth/token";
pub const REVOKE: &str = "/oauth/v1/revoke";

/// What a reply holds of a user's tokens: at least one of the two.
pub struct Grant {
    pub access: Option<Lease>,
    pub refresh: Option<Refresh>,
    pub scope: Option<String>,
}

impl Grant {
    fn from_answer(answer: &Answer) -> Result<Grant> {
        let access =
            answer.token("access_token").map(|token| Lease::new(token, answer.seconds("expires_in")));
        let expires_at = answer.seconds("refresh_token_expires_in").map(|term| now().saturating_add(term));
        let refresh = answer.token("refresh_token").map(|token| Refresh { token, expires_at });
        if access.is_none() && refresh.is_none() {
            return Err(answer.failure());
        }
        Ok(Grant { access, refresh, scope: answer.text("scope").map(str::to_owned) })
    }

    pub fn access(&self) -> Result<Lease> {
        self.access.clone().ok_or_else(answer::incomplete)
    }
}

pub fn tenant_token(app: &App, http: &Http) -> Result<Lease> {
    let body = json!({"app_id": app.id, "app_secret": app.secret()?});
    let answer = Post::json(&app.hosts.open, TENANT_TOKEN, &body).send(app, http)?;
    let token = answer.token("tenant_access_token");
    let token = token.ok_or_else(|| answer.failure().during("cannot get the bot's token"))?;
    Ok(Lease::new(token, answer.seconds("expire")))
}

pub fn refresh(app: &App, http: &Http, token: &Secret) -> Result<Grant> {
    let body = json!({
        "grant_type": "refresh_token",
        "client_id": app.id,
        "client_secret": app.secret()?,
        "refresh_token": token,
    });
    Grant::from_answer(&ask_for_user_token(app, http, &|host, path| {
        Post::json(host, path, &body).carrying(token)
    })?)
}

/// Not every deployment is known to serve each grant at the new endpoint. Neither refusal can have spent a token.
fn ask_for_user_token<'a>(
    app: &'a App,
    http: &Http,
    post: &dyn Fn(&str, &str) -> Post,
) -> Result<Answer<'a>> {
    let answer = post(&app.hosts.accounts, USER_TOKEN).send(app, http)?;
    match answer.is_unserved() {
        true => post(&app.hosts.open, DEPRECATED_USER_TOKEN).send(app, http),
        false => Ok(answer),
    }
}

/// `kind` is `access_token` or `refresh_token`.
pub fn revoke(app: &App, http: &Http, kind: &str, token: &Secret) -> Result<()> {
    let fields = [
        ("client_id", app.id.as_str()),
        ("client_secret", app.secret()?.expose()),
        ("token", token.expose()),
        ("token_type_hint", kind),
    ];
    let answer = Post::form(&app.hosts.accounts, REVOKE, &fields).carrying(token).send(app, http)?;
    if answer.is_refusal() { Err(answer.failure()) } else { Ok(()) }
}

struct Post {
    url: String,
    headers: Vec<(&'static str, String)>,
    body: String,
    /// Besides the app secret. An error must not echo them.
    secrets: Vec<Secret>,
}

impl Post {
    fn new(url: String, content_type: &str, body: String) -> Post {
        Post { url, headers: vec![("Content-Type", content_type.to_owned())], body, secrets: Vec::new() }
    }

    fn json(host: &str, path: &str, body: &Value) -> Post {
        Post::new(format!("{host}{path}"), http::JSON, body.to_string())
    }

    fn form(host: &str, path: &str, fields: &[(&str, &str)]) -> Post {
        let pairs: Vec<_> =
            fields.iter().map(|(name, value)| format!("{name}={}", url::encode(value))).collect();
        Post::new(format!("{host}{path}"), "application/x-www-form-urlencoded", pairs.join("&"))
    }

    fn carrying(mut self, secret: &Secret) -> Post {
        self.secrets.push(secret.clone());
        self
    }

    fn send<'a>(self, app: &'a App, http: &Http) -> Result<Answer<'a>> {
        let body = Body::Bytes(self.body.as_bytes());
        let response =
            http.send(Request { method: Method::POST, url: self.url, headers: self.headers, body })?;
        Answer::read(app, self.secrets, response)
    }
}
