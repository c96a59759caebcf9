//! Tokens, logins and scopes.

use serde_json::{Value, json};

use super::client::{Answer, Client, text};
use crate::support::{APP_ID, APP_SECRET};

const FORM: (&str, &str) = ("Content-Type", "application/x-www-form-urlencoded");
const USER_TOKEN: &str = "/open-apis/authen/v2/oauth/token";

fn tenant_token(client: &Client, secret: &str) -> Answer {
    let credentials = json!({"app_id": APP_ID, "app_secret": secret});
    client.call("POST", "/open-apis/auth/v3/tenant_access_token/internal", credentials)
}

fn refresh(client: &Client, token: &Value) -> Answer {
    let body = json!({
        "grant_type": "refresh_token", "client_id": APP_ID, "client_secret": APP_SECRET, "refresh_token": token,
    });
    client.call("POST", USER_TOKEN, body)
}

fn post_form(client: &Client, path: &str, fields: &str) -> Answer {
    let form = format!("client_id={APP_ID}&client_secret={APP_SECRET}&{fields}");
    client.send("POST", path, &[FORM], form.as_bytes()).unwrap()
}

#[test]
fn a_tenant_token_is_repeated_until_it_is_old_and_then_expires() {
    let client = Client::new();
    assert_eq!(tenant_token(&client, "wrong").verdict(), (400, 10015));
    client.drive.advance_clock(3600);
    let again = tenant_token(&client, APP_SECRET).json;
    assert_eq!(again["tenant_access_token"], client.token);
    assert!(again["expire"].as_i64().unwrap() <= 3600);
    client.drive.advance_clock(1900);
    let renewed = post_form(&client, "/oauth/v3/token", "grant_type=client_credentials");
    assert_ne!(text(&renewed.json["access_token"]), client.token);
    assert_eq!(client.list("").verdict(), (200, 0));
    client.drive.advance_clock(1800);
    assert_eq!(client.list("").verdict(), (400, 99991663));
}

#[test]
fn a_login_waits_for_consent_and_grants_only_what_was_asked() {
    let client = Client::new();
    let basic = ("Authorization", "Basic Y2xpX3NhbmRib3g6c2FuZGJveC1hcHAtc2VjcmV0");
    let form = format!("client_id={APP_ID}&scope=space:document:retrieve");
    let login =
        client.send("POST", "/oauth/v1/device_authorization", &[FORM, basic], form.as_bytes()).unwrap().json;
    let poll = format!(
        "grant_type=urn:ietf:params:oauth:grant-type:device_code&device_code={}",
        text(&login["device_code"])
    );
    assert_eq!(post_form(&client, USER_TOKEN, &poll).json["error"], "authorization_pending");
    client.get(&text(&login["verification_uri_complete"]).replace(&client.drive.url, ""));
    let tokens = post_form(&client, USER_TOKEN, &poll).json;
    assert_eq!(tokens.get("refresh_token"), None);
    assert_eq!(post_form(&client, USER_TOKEN, &poll).json["error"], "invalid_grant");

    assert_eq!(client.get("/open-apis/authen/v1/user_info").verdict(), (200, 20005));
    let user = Client { token: text(&tokens["access_token"]), ..client };
    assert_eq!(user.get("/open-apis/authen/v1/user_info").data()["name"], "Sandbox User");
    assert_eq!(user.list("").verdict(), (200, 0));
    assert_eq!(user.create_folder("a").verdict(), (400, 99991679));
}

#[test]
fn a_refresh_token_works_once() {
    let client = Client::new();
    let first = client.drive.control("issue_token", json!({"identity": "user"}))["refresh_token"].take();
    let second = refresh(&client, &first).json["refresh_token"].take();
    assert_eq!(refresh(&client, &first).verdict(), (400, 20073));
    assert_eq!(post_form(&client, "/oauth/v1/revoke", &format!("token={}", text(&second))).status, 200);
    assert_eq!(refresh(&client, &second).verdict(), (400, 20064));
    assert_eq!(refresh(&client, &json!("made up")).verdict(), (400, 20026));
}

#[test]
fn the_metadata_scope_does_not_open_listings() {
    let client = Client::new();
    client.drive.set("app_scopes", ["drive:drive.metadata:readonly"]);
    let refusal = client.list("");
    assert_eq!(refusal.verdict(), (400, 99991672));
    assert_eq!(refusal.json["error"]["permission_violations"][0]["subject"], "space:document:retrieve");
    assert_eq!(refusal.json["error"]["log_id"], refusal.header("x-tt-logid"));
}

#[test]
fn the_newer_token_endpoint_refreshes_unless_a_switch_takes_that_away() {
    let client = Client::new();
    let refresh = || {
        let token = client.drive.control("issue_token", json!({"identity": "user"}))["refresh_token"].take();
        let body = json!({"grant_type": "refresh_token", "client_id": APP_ID, "client_secret": APP_SECRET, "refresh_token": token});
        client.call("POST", "/oauth/v3/token", body)
    };
    assert!(refresh().json["access_token"].is_string());
    client.drive.switch("oauth_v3_refuses_users");
    assert_eq!(refresh().json["error"], "unsupported_grant_type");
    client.drive.switch("oauth_v3_missing");
    assert_eq!(refresh().verdict(), (404, -1));
}
