//! A reply from a token endpoint. It is read field by field, so that one odd field cannot cost a token.

use std::time::Duration;

use serde_json::Value;

use crate::auth::{App, Secret, advice};
use crate::error::{Error, ErrorKind, Recovery, Result};
use crate::http::Response;

pub struct Answer<'a> {
    app: &'a App,
    sent_secrets: Vec<Secret>,
    response: Response,
    json: Value,
}

impl<'a> Answer<'a> {
    pub fn read(app: &'a App, sent_secrets: Vec<Secret>, mut response: Response) -> Result<Answer<'a>> {
        let json = serde_json::from_slice(&response.read_all()?).unwrap_or_default();
        Ok(Answer { app, sent_secrets, response, json })
    }

    pub fn text(&self, name: &str) -> Option<&str> {
        self.json[name].as_str().filter(|text| !text.is_empty())
    }

    /// The code and the status do not matter here: a token with no `error` beside it is a success.
    pub fn token(&self, name: &str) -> Option<Secret> {
        if self.text("error").is_some() {
            return None;
        }
        Secret::new(self.text(name)?)
    }

    pub fn seconds(&self, name: &str) -> Option<i64> {
        self.number(name).filter(|seconds| *seconds > 0)
    }

    fn number(&self, name: &str) -> Option<i64> {
        self.json[name].as_i64().or_else(|| self.text(name)?.parse().ok())
    }

    fn code(&self) -> Option<i64> {
        self.number("code").filter(|code| *code != 0)
    }

    pub fn is_refusal(&self) -> bool {
        !(200..300).contains(&self.response.status) || self.code().is_some() || self.text("error").is_some()
    }

    /// Whether the endpoint is not there, or does not know the kind of grant.
    pub fn is_unserved(&self) -> bool {
        self.response.status == 404 || self.text("error") == Some("unsupported_grant_type")
    }

    pub fn retry_after(&self) -> Option<Duration> {
        self.response.retry_after()
    }

    /// Why the reply lacks what was asked for. The body is never quoted whole, as it may hold a token.
    pub fn failure(&self) -> Error {
        let mut error = if self.is_refusal() { self.refusal() } else { incomplete() };
        error.facts.log_id =
            self.json["error"]["log_id"].as_str().map(str::to_owned).or(self.response.log_id());
        advice::blank(error, self.sent_secrets.iter().chain(&self.app.secret))
    }

    fn refusal(&self) -> Error {
        let status = self.response.status;
        let reason = self.text("error_description").or(self.text("msg")).or(self.text("error"));
        let label = self.code().map_or(format!("HTTP {status}"), |code| format!("[{code}]"));
        let kind = classify(self.code(), self.text("error"), status);
        let mut error = Error::new(
            kind,
            format!("the service answered {label} {}", reason.unwrap_or_default()).trim_end(),
        )
        .with_code(self.code().unwrap_or(status.into()));
        if kind.is_retryable() {
            error.recovery = Recovery::Resend { after: self.retry_after() };
        }
        error.hint = match self.text("challenge_url").or(self.json["data"]["challenge_url"].as_str()) {
            Some(url) => Some(format!("pass the tenant's security check at {url}, then run again")),
            None => advice::way_out(self.app, kind),
        };
        error
    }
}

pub fn incomplete() -> Error {
    Error::new(ErrorKind::InvalidResponse, "the reply lacks a token")
        .with_hint(
            "a proxy may be answering in the service's place; `larkferry doctor` checks the connection",
        )
        .with_recovery(Recovery::Uncertain)
}

fn classify(code: Option<i64>, error: Option<&str>, status: u16) -> ErrorKind {
    match (code, error) {
        (Some(10_003 | 10_014 | 10_015 | 20_002 | 20_024 | 20_048 | 99_991_543), _) => {
            ErrorKind::InvalidClient
        }
        (Some(20_069 | 99_991_662), _) => ErrorKind::AppDisabled,
        (Some(20_009 | 20_010 | 20_074 | 99_991_673), _) => ErrorKind::AppUnavailable,
        (Some(20_008 | 20_026 | 20_037 | 20_064 | 20_066 | 20_073), _) => ErrorKind::TokenInvalid,
        (Some(21_000), _) => ErrorKind::ChallengeRequired,
        (Some(21_001), _) => ErrorKind::AccessDenied,
        (Some(99_991_403), _) => ErrorKind::QuotaExceeded,
        (Some(99_991_400), _) | (_, Some("slow_down")) => ErrorKind::RateLimit,
        (Some(20_050 | 20_072 | 1663 | 2200), _) | (_, Some("server_error" | "temporarily_unavailable")) => {
            ErrorKind::ServiceFault
        }
        (_, Some("invalid_client" | "unauthorized_client")) => ErrorKind::InvalidClient,
        (_, Some("invalid_scope")) => ErrorKind::AppScopeMissing,
        (_, Some("invalid_grant" | "access_denied")) => ErrorKind::TokenInvalid,
        (_, Some("expired_token")) => ErrorKind::TokenExpired,
        _ if status == 429 => ErrorKind::RateLimit,
        (Some(_), _) if status >= 500 => ErrorKind::ServiceFault,
        _ if status >= 500 || status == 408 => ErrorKind::BadGateway,
        _ => ErrorKind::Api,
    }
}
