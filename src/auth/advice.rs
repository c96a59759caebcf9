//! What to do when the service says no, which depends on who asked.

use serde_json::value::RawValue;

use super::app::{APP_SECRET, TENANT_TOKEN, USER_TOKEN};
use super::{App, Identity, Origin, Secret, scopes};
use crate::error::{Error, ErrorKind};
use crate::http::url;

const MAX_ECHOED_CHARS: usize = 1000;
const MAX_DETAIL_BYTES: usize = 8 << 10;
const MAX_SCOPES: usize = 20;

/// Gives an error from an ordinary call its hint, unless it has one.
pub fn advise(app: &App, identity: Identity, mut error: Error) -> Error {
    let scope = scopes::narrowest_of(&error.facts.missing_scopes).map(str::to_owned);
    let given_token = match identity {
        Identity::User => app.user_token.as_ref().and(Some(USER_TOKEN)),
        Identity::Bot => app.tenant_token.as_ref().and(Some(TENANT_TOKEN)),
    };
    let hint = match (error.kind, identity, given_token) {
        _ if error.hint.is_some() => return error,
        (ErrorKind::AppScopeMissing, ..) => {
            let link = error.facts.console_url.get_or_insert_with(|| console_url(app, scope.as_deref()));
            let scope = scope.as_deref().unwrap_or("the scope");
            format!("the app lacks a scope: add {scope} at {link}, then publish a new version of the app")
        }
        (ErrorKind::UserScopeMissing | ErrorKind::TokenScopeMissing | ErrorKind::UserUnauthorized, _, Some(variable)) => {
            format!("put a token that has {} in {variable}", scope.as_deref().unwrap_or("the scope"))
        }
        (ErrorKind::UserScopeMissing | ErrorKind::TokenScopeMissing | ErrorKind::UserUnauthorized, Identity::User, _) => {
            grant_scopes(app, scope.as_deref().as_slice())
        }
        (ErrorKind::PermissionDenied, Identity::Bot, _) => "no scope is missing, but the item is not shared with the bot: \
            add the bot to a group chat and share the folder with that chat, with the right to edit if it is to write"
            .to_owned(),
        (ErrorKind::PermissionDenied, Identity::User, _) => {
            "no scope is missing, but this user may not do that to the item: ask its owner for access".to_owned()
        }
        (ErrorKind::TokenInvalid | ErrorKind::TokenExpired, _, Some(variable)) => format!(
            "{variable} is used as it is, and such tokens last two hours at most: replace it, or set {APP_SECRET} in its place"
        ),
        (ErrorKind::TokenInvalid | ErrorKind::TokenExpired, Identity::Bot, _) => {
            "if this endpoint takes only a user's token, pass --as user".to_owned()
        }
        (kind, ..) => match way_out(app, kind) {
            Some(hint) => hint,
            None => return error,
        },
    };
    error.with_hint(hint)
}

/// For refusals of the app or of a login.
pub fn way_out(app: &App, kind: ErrorKind) -> Option<String> {
    let console = format!("{}/app/{}", app.hosts.open, url::encode(&app.id));
    Some(match (kind, &app.origin) {
        (ErrorKind::InvalidClient, Origin::Environment) => format!(
            "check LARKSUITE_CLI_APP_ID and {APP_SECRET} against {console}; an app made on Lark needs LARKSUITE_CLI_BRAND=lark"
        ),
        (ErrorKind::InvalidClient, Origin::Profile { .. }) => format!(
            "check the app id and secret against {console}, and store them with `{}`; an app made on Lark needs --brand lark",
            app.command(&format!("config init --app-id {}", app.id))
        ),
        (ErrorKind::AppDisabled | ErrorKind::AppUnavailable, _) => {
            format!(
                "see at {console} that the app is enabled, published and open to this user, and may refresh tokens"
            )
        }
        (ErrorKind::AppScopeMissing, _) => {
            format!("add the scopes at {}, or ask for fewer", console_url(app, None))
        }
        (ErrorKind::TokenInvalid | ErrorKind::TokenExpired, _) => log_in_again(app),
        _ => return None,
    })
}

pub fn grant_scopes(app: &App, scopes: &[&str]) -> String {
    match scopes.join(" ").as_str() {
        "" => format!("run `{}`", app.command("auth login")),
        names => format!("run `{} \"{names}\"`", app.command("auth login --scope")),
    }
}

/// The page on which the app's scopes are granted.
pub fn console_url(app: &App, search: Option<&str>) -> String {
    let query = search.map(|scopes| format!("?q={}", url::encode(scopes))).unwrap_or_default();
    format!("{}/app/{}/auth{query}", app.hosts.open, url::encode(&app.id))
}

/// Blanks `secrets` in every part of an error that a server wrote, and cuts each part to a length that can be read.
pub fn blank<'a>(mut error: Error, secrets: impl Iterator<Item = &'a Secret>) -> Error {
    let failure = &mut *error;
    let facts = &mut failure.facts;
    let detail = facts.detail.take().filter(|detail| detail.get().len() <= MAX_DETAIL_BYTES);
    let mut detail = detail.map(|detail| detail.get().to_owned());
    facts.missing_scopes.truncate(MAX_SCOPES);
    let optional = [
        &mut failure.hint,
        &mut facts.log_id,
        &mut facts.troubleshooter,
        &mut facts.console_url,
        &mut facts.file_token,
    ];
    let mut texts: Vec<_> = optional
        .into_iter()
        .flatten()
        .chain(&mut facts.missing_scopes)
        .chain([&mut failure.message])
        .collect();
    for secret in secrets {
        for text in texts.iter_mut().map(|text| &mut **text).chain(&mut detail) {
            *text = secret.blank_in(text);
        }
    }
    texts.into_iter().for_each(|text| *text = excerpt(text));
    facts.detail = detail.and_then(|json| RawValue::from_string(json).ok());
    error
}

/// As much of a server's own words as an error should repeat.
pub fn excerpt(text: &str) -> String {
    match text.char_indices().nth(MAX_ECHOED_CHARS) {
        Some((end, _)) => format!("{}… ({} more bytes)", &text[..end], text.len() - end),
        None => text.to_owned(),
    }
}

pub fn log_in_again(app: &App) -> String {
    format!(
        "run `{}`; or pass --as bot, and the app will own the files that it makes",
        app.command("auth login")
    )
}
