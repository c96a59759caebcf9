//! Playing the part of the user and of time in authentication.

use serde::Deserialize;
use serde_json::json;

use super::{ControlResult, Input, done, reply};
use crate::accounts::{Grant, Verdict};
use crate::call::Identity;
use crate::document::Purpose;
use crate::settings::APP_ID;
use crate::state::Sandbox;

pub fn issue(sandbox: &Sandbox, input: &Input) -> ControlResult {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Arguments {
        identity: Identity,
        scopes: Option<Vec<String>>,
    }
    let Arguments { identity, scopes } = input.arguments()?;
    let state = &mut *sandbox.lock();
    let now = state.clock.now_ms();
    match identity {
        Identity::Bot => {
            reply(json!({"access_token": state.accounts.tenant_token(APP_ID, &state.settings, now).0}))
        }
        Identity::User => {
            let grant = Grant { app_id: APP_ID.into(), identity, scopes, expires_ms: now };
            reply(state.accounts.user_tokens(&grant, &state.settings, now))
        }
    }
}

pub fn expire(sandbox: &Sandbox, input: &Input) -> ControlResult {
    #[derive(Deserialize)]
    #[serde(tag = "what", rename_all = "snake_case")]
    enum What {
        AccessTokens,
        RefreshTokens,
        Uploads,
        Exports,
        ClientTokens,
        StagedFiles,
        Tickets,
    }
    let what = input.arguments()?;
    let state = &mut *sandbox.lock();
    match what {
        What::AccessTokens => state.accounts.access.values_mut().for_each(|grant| grant.expires_ms = 0),
        What::RefreshTokens => {
            state.accounts.refresh.values_mut().for_each(|token| token.grant.expires_ms = 0)
        }
        What::Exports => state.pending.exported_files.values_mut().for_each(|file| file.expires_ms = 0),
        What::ClientTokens => state.documents.values_mut().for_each(|history| history.replies.clear()),
        What::StagedFiles => state.media.values_mut().for_each(|media| {
            if let Purpose::Import { expires_ms, .. } = &mut media.purpose {
                *expires_ms = 0;
            }
        }),
        What::Tickets => state.pending.imports.clear(),
        What::Uploads => state.pending.uploads.values_mut().for_each(|upload| upload.expires_ms = 0),
    }
    done()
}

pub fn answer_logins(sandbox: &Sandbox, input: &Input) -> ControlResult {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Arguments {
        verdict: Verdict,
        /// What the user agrees to, in place of what was asked.
        scopes: Option<Vec<String>>,
    }
    let Arguments { verdict, scopes } = input.arguments()?;
    let mut state = sandbox.lock();
    if state.accounts.logins.is_empty() {
        return Err("no login is waiting for an answer".into());
    }
    for login in state.accounts.logins.values_mut() {
        login.verdict = verdict;
        login.grant.scopes = scopes.clone().or(login.grant.scopes.take());
    }
    done()
}
