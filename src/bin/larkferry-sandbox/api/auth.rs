//! Getting, renewing and revoking tokens.

use serde_json::json;

use super::{OWNER, bearer};
use crate::accounts::{Grant, Login, Standing, Verdict, covers};
use crate::call::{Call, Format, Identity, Refusal, Reply, require, success};
use crate::drive::mint;
use crate::http::{Response, encoding};
use crate::state::State;

const DEVICE_GRANT: &str = "urn:ietf:params:oauth:grant-type:device_code";
const LOGIN_SECS: u32 = 240;

/// A failure in OAuth's shape, which is not the usual envelope.
struct Rejection(i64, &'static str, &'static str);

const MISSING_FIELD: Rejection = Rejection(20001, "invalid_request", "a required field is missing");
const WRONG_FORMAT: Rejection = Rejection(20063, "invalid_request", "the body has the wrong Content-Type");
const WRONG_GRANT: Rejection = Rejection(20036, "unsupported_grant_type", "unknown grant type");

fn oauth(outcome: Result<serde_json::Value, Rejection>) -> Reply {
    Ok(match outcome {
        Ok(body) => Response::json(200, &body),
        Err(Rejection(code, error, description)) => Response::failure(
            400,
            code,
            &json!({"code": code, "error": error, "error_description": description}),
        ),
    })
}

pub fn tenant_token(state: &mut State, call: &Call) -> Reply {
    // Content-Type is not checked, since the vendor's own SDK sends none here.
    let body: serde_json::Value = serde_json::from_slice(&call.request.body).unwrap_or_default();
    let (Some(app_id), Some(secret)) = (body["app_id"].as_str(), body["app_secret"].as_str()) else {
        return Err(Refusal::new(400, 10003, "invalid param"));
    };
    let expected = state.settings.apps.get(app_id).ok_or_else(|| Refusal::new(400, 10014, "no such app"))?;
    require(expected == secret, 400, 10015, "wrong app secret")?;
    let (token, expire) = state.accounts.tenant_token(app_id, &state.settings, state.clock.now_ms());
    Ok(Response::json(200, &json!({"code": 0, "msg": "ok", "tenant_access_token": token, "expire": expire})))
}

pub fn client_credentials(state: &mut State, call: &Call) -> Reply {
    if state.settings.oauth_v3_missing {
        return Ok(Response::no_route());
    }
    oauth(client(state, call, Format::Form).map(|app_id| {
        let (token, seconds) = state.accounts.tenant_token(app_id, &state.settings, state.clock.now_ms());
        json!({"code": 0, "access_token": token, "token_type": "Bearer", "expires_in": seconds})
    }))
}

pub fn device_authorization(state: &mut State, call: &Call) -> Reply {
    oauth(start_login(state, call))
}

/// Opening the link stands for the user's consent.
pub fn device_page(state: &mut State, call: &Call) -> Reply {
    let mut logins = state.accounts.logins.values_mut();
    let Some(login) = logins.find(|login| Some(login.user_code.as_str()) == call.query("user_code")) else {
        return Ok(Response::text(404, "No login is waiting for this user_code.\n"));
    };
    login.verdict = Verdict::Approved;
    Ok(Response::text(200, "The sandbox has approved this login.\n"))
}

pub fn user_token_v3(state: &mut State, call: &Call) -> Reply {
    match &state.settings {
        settings if settings.oauth_v3_missing => Ok(Response::no_route()),
        settings if settings.oauth_v3_refuses_users => oauth(Err(WRONG_GRANT)),
        _ => user_token(state, call),
    }
}

pub fn user_token(state: &mut State, call: &Call) -> Reply {
    let grant = match call.field("grant_type") {
        Some(DEVICE_GRANT) => poll_login(state, call),
        Some("refresh_token") => spend_refresh_token(state, call),
        Some(_) => Err(WRONG_GRANT),
        None => Err(MISSING_FIELD),
    };
    oauth(grant.map(|grant| state.accounts.user_tokens(&grant, &state.settings, state.clock.now_ms())))
}

pub fn revoke(state: &mut State, call: &Call) -> Reply {
    let token = match client(state, call, Format::Form).and(call.field("token").ok_or(MISSING_FIELD)) {
        Ok(token) => token,
        Err(rejection) => return oauth(Err(rejection)),
    };
    state.accounts.access.remove(token);
    if let Some(refresh) = state.accounts.refresh.get_mut(token) {
        refresh.standing = Standing::Revoked;
    }
    Ok(Response::text(200, ""))
}

pub fn user_info(state: &mut State, call: &Call) -> Reply {
    let grant = state.accounts.check(bearer(call), state.clock.now_ms());
    require(grant.is_ok_and(|grant| grant.identity == Identity::User), 200, 20005, "invalid access token")?;
    success(json!({
        "name": "Sandbox User",
        "en_name": "Sandbox User",
        "open_id": OWNER,
        "union_id": "on_sandbox_user",
        "tenant_key": "sandbox",
    }))
}

/// The app that the body's `client_id` and `client_secret` prove the caller to be.
fn client<'a>(state: &State, call: &'a Call, format: Format) -> Result<&'a str, Rejection> {
    if call.format != format {
        return Err(WRONG_FORMAT);
    }
    let (app_id, secret) = call.field("client_id").zip(call.field("client_secret")).ok_or(MISSING_FIELD)?;
    if basic_credentials(call).is_some() {
        return Err(Rejection(
            20070,
            "invalid_request",
            "both Basic authentication and client_secret were sent",
        ));
    }
    check_secret(state, app_id, secret).map(|()| app_id)
}

fn basic_credentials(call: &Call) -> Option<String> {
    encoding::base64_decode(call.request.header("authorization")?.strip_prefix("Basic ")?)
}

fn check_secret(state: &State, app_id: &str, secret: &str) -> Result<(), Rejection> {
    match state.settings.apps.get(app_id) {
        None => Err(Rejection(20048, "invalid_client", "no such app")),
        Some(expected) if expected != secret => Err(Rejection(20002, "invalid_client", "wrong app secret")),
        Some(_) => Ok(()),
    }
}

fn start_login(state: &mut State, call: &Call) -> Result<serde_json::Value, Rejection> {
    if call.format != Format::Form {
        return Err(WRONG_FORMAT);
    }
    let credentials = basic_credentials(call).ok_or(MISSING_FIELD)?;
    let (app_id, secret) = credentials.split_once(':').ok_or(MISSING_FIELD)?;
    check_secret(state, app_id, secret)?;
    if call.field("client_id") != Some(app_id) {
        return Err(MISSING_FIELD);
    }
    let asked = call.field("scope").ok_or(MISSING_FIELD)?;
    let mut scopes = scope_list(asked)?;
    scopes
        .retain(|scope| scope == "offline_access" || covers(state.settings.app_scopes.as_deref(), &[scope]));
    let expires_ms = state.clock.after(LOGIN_SECS);
    let grant =
        Grant { app_id: app_id.to_owned(), identity: Identity::User, scopes: Some(scopes), expires_ms };
    let device_code = mint::token();
    let user_code = device_code.chars().skip(2).take(8).collect::<String>().to_uppercase();
    let page = format!("{}/oauth/v1/device/verify", state.url);
    let reply = json!({
        "device_code": device_code,
        "user_code": user_code,
        "verification_uri": page,
        "verification_uri_complete": format!("{page}?user_code={user_code}"),
        "expires_in": LOGIN_SECS,
        "interval": 5,
    });
    state
        .accounts
        .logins
        .insert(device_code, Login { user_code, grant, verdict: Verdict::Pending, polls: 0 });
    Ok(reply)
}

fn poll_login(state: &mut State, call: &Call) -> Result<Grant, Rejection> {
    const UNKNOWN: Rejection = Rejection(20003, "invalid_grant", "unknown or spent device code");
    let app_id = client(state, call, Format::Form)?;
    let code = call.field("device_code").ok_or(MISSING_FIELD)?;
    let login =
        state.accounts.logins.get_mut(code).filter(|login| login.grant.app_id == app_id).ok_or(UNKNOWN)?;
    if login.grant.expires_ms <= state.clock.now_ms() {
        return Err(Rejection(20004, "expired_token", "the device code has expired"));
    }
    login.polls += 1;
    match login.verdict {
        Verdict::Denied => Err(Rejection(0, "access_denied", "the user refused")),
        Verdict::Pending if state.settings.approve_after_polls.is_none_or(|polls| login.polls <= polls) => {
            Err(Rejection(0, "authorization_pending", "the user has not answered yet"))
        }
        _ => state.accounts.logins.remove(code).map(|login| login.grant).ok_or(UNKNOWN),
    }
}

fn spend_refresh_token(state: &mut State, call: &Call) -> Result<Grant, Rejection> {
    let invalid = |code, reason| Rejection(code, "invalid_grant", reason);
    let app_id = client(state, call, Format::Json)?;
    let token = call.field("refresh_token").ok_or(MISSING_FIELD)?;
    let refresh = state.accounts.refresh.get_mut(token).ok_or(invalid(20026, "unknown refresh token"))?;
    let mut grant = refresh.grant.clone();
    match refresh.standing {
        _ if grant.app_id != app_id => return Err(invalid(20024, "the refresh token is another app's")),
        Standing::Used => return Err(invalid(20073, "the refresh token has been used")),
        Standing::Revoked => return Err(invalid(20064, "the refresh token has been revoked")),
        _ if grant.expires_ms <= state.clock.now_ms() => {
            return Err(invalid(20037, "the refresh token has expired"));
        }
        Standing::Unused => {}
    }
    if let Some(narrower) = call.field("scope").map(scope_list).transpose()? {
        if !narrower.iter().all(|scope| covers(grant.scopes.as_deref(), &[scope])) {
            return Err(Rejection(20068, "invalid_scope", "a scope was never granted"));
        }
        grant.scopes = Some(narrower);
    }
    refresh.standing = Standing::Used;
    Ok(grant)
}

fn scope_list(text: &str) -> Result<Vec<String>, Rejection> {
    let mut scopes: Vec<_> = text.split_whitespace().map(str::to_owned).collect();
    scopes.sort();
    if scopes.is_sorted_by(|one, next| one < next) {
        return Ok(scopes);
    }
    Err(Rejection(20067, "invalid_scope", "a scope is repeated"))
}
