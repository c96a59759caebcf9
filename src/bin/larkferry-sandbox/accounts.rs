//! Access tokens, refresh tokens and logins in progress.

use std::collections::HashMap;

use serde::Deserialize;
use serde_json::{Value, json};

use crate::call::{Identity, Refusal};
use crate::drive::mint;
use crate::settings::Settings;

/// A tenant token is handed out again while it has this long to live.
const REUSE_MS: i64 = 30 * 60 * 1000;

/// What a token stands for.
#[derive(Clone)]
pub struct Grant {
    pub app_id: String,
    pub identity: Identity,
    /// What the user agreed to; `None` is every scope.
    pub scopes: Option<Vec<String>>,
    pub expires_ms: i64,
}

pub struct Refresh {
    pub grant: Grant,
    pub standing: Standing,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Standing {
    Unused,
    Used,
    Revoked,
}

pub struct Login {
    pub user_code: String,
    pub grant: Grant,
    pub verdict: Verdict,
    pub polls: u32,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Verdict {
    Pending,
    Approved,
    Denied,
}

#[derive(Default)]
pub struct Accounts {
    pub access: HashMap<String, Grant>,
    pub refresh: HashMap<String, Refresh>,
    /// By device code.
    pub logins: HashMap<String, Login>,
    latest_tenant_token: HashMap<String, String>,
}

impl Accounts {
    /// The token, and the seconds that it has left.
    pub fn tenant_token(&mut self, app_id: &str, settings: &Settings, now: i64) -> (String, i64) {
        if let Some(token) = self.latest_tenant_token.get(app_id)
            && let Some(grant) = self.access.get(token)
            && grant.expires_ms - now >= REUSE_MS
        {
            return (token.clone(), (grant.expires_ms - now) / 1000);
        }
        let (token, seconds) = (format!("t-{}", mint::token()), i64::from(settings.token_secs));
        let expires_ms = now + seconds * 1000;
        let grant = Grant { app_id: app_id.to_owned(), identity: Identity::Bot, scopes: None, expires_ms };
        self.access.insert(token.clone(), grant);
        self.latest_tenant_token.insert(app_id.to_owned(), token.clone());
        (token, seconds)
    }

    /// Issues a user's tokens, as the body of an OAuth reply.
    pub fn user_tokens(&mut self, grant: &Grant, settings: &Settings, now: i64) -> Value {
        // Real ones are over a kilobyte long.
        let long_token = |prefix| format!("{prefix}-{}", mint::token().repeat(40));
        let lasting = |seconds| Grant { expires_ms: now + i64::from(seconds) * 1000, ..grant.clone() };
        let (access, refresh) = (long_token("u"), long_token("ur"));
        let mut reply = json!({
            "code": 0,
            "token_type": "Bearer",
            "access_token": access,
            "expires_in": settings.token_secs,
            "scope": grant.scopes.as_deref().unwrap_or_default().join(" "),
        });
        self.access.insert(access, lasting(settings.token_secs));
        if covers(grant.scopes.as_deref(), &["offline_access"]) {
            reply["refresh_token"] = refresh.as_str().into();
            reply["refresh_token_expires_in"] = settings.refresh_token_secs.into();
            let grant = lasting(settings.refresh_token_secs);
            self.refresh.insert(refresh, Refresh { grant, standing: Standing::Unused });
        }
        reply
    }

    pub fn check(&self, token: Option<&str>, now: i64) -> Result<&Grant, Refusal> {
        let (code, message) = match token.map(|token| (token, self.access.get(token))) {
            Some((_, Some(grant))) if now < grant.expires_ms => return Ok(grant),
            None => (99991661, "missing access token"),
            Some((token, _)) if token.starts_with("t-") => (99991663, "invalid tenant access token"),
            Some((_, Some(_))) => (99991677, "user access token expired"),
            Some((token, None)) if token.starts_with("u-") => (99991668, "invalid user access token"),
            Some(_) => (99991671, "malformed access token"),
        };
        Err(Refusal::new(400, code, message))
    }
}

impl Grant {
    /// Any one of `needed` will do, but the app must have it as well as the user.
    pub fn check_scopes(&self, needed: &[&str], settings: &Settings, url: &str) -> Result<(), Refusal> {
        let wanted = needed.join(",");
        let link = format!("{url}/app/{}/auth?q={wanted}", self.app_id);
        let (code, kind, message) = if !covers(settings.app_scopes.as_deref(), needed) {
            let message = format!("Access denied. The app needs one of these scopes: [{wanted}]. See {link}");
            (99991672, "action_scope_required", message)
        } else if !covers(self.scopes.as_deref(), needed) {
            (99991679, "action_privilege_required", format!("The user has granted none of [{wanted}]"))
        } else {
            return Ok(());
        };
        let violations: Vec<_> = needed.iter().map(|scope| json!({"type": kind, "subject": scope})).collect();
        Err(Refusal {
            details: json!({"permission_violations": violations}),
            ..Refusal::new(400, code, message)
        })
    }
}

pub fn covers(held: Option<&[String]>, any_of: &[&str]) -> bool {
    any_of.is_empty() || held.is_none_or(|held| held.iter().any(|scope| any_of.contains(&scope.as_str())))
}
