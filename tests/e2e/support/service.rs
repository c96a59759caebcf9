//! The service around the Drive: its settings, rights, clock, tokens, trash and record of calls.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde_json::{Value, json};

use super::drive::Drive;

pub const APP_ID: &str = "cli_sandbox";
pub const APP_SECRET: &str = "sandbox-app-secret";

/// The ways in which the real service may differ from the sandbox's defaults.
pub const SWITCHES: &[&str] = &[
    "times_in_ms",
    "frozen_clock",
    "moves_bump_time",
    "children_bump_folder",
    "ancestors_bump_late",
    "meta_forgets_deleted",
    "meta_time_differs",
    "meta_blank_url",
    "overwrite_without_version",
    "overwrite_duplicates",
    "finish_without_version",
    "history_missing",
    "history_oldest_first",
    "history_size_as_int",
    "history_hides_renames",
    "download_errors_as_200",
    "download_errors_as_text",
    "range_ignored",
    "no_overlap",
    "pooled_rate",
    "throttle_as_400",
    "listing_lag",
    "listing_drops_page_token",
    "listing_repeats_entry",
    "no_shortcut_info",
    "tasks_fail_after_applying",
    "names_trimmed",
    "names_nfc",
];

/// The ways in which the real block API and comments may differ, and under which a client must still get there.
pub const DOCUMENT_SWITCHES: &[&str] = &[
    "stale_edits_rebased",
    "stale_edits_refused",
    "revisions_jump",
    "replays_are_bare",
    "batches_not_atomic",
    "media_reusable",
    "mailto_refused",
    "list_start_refused",
    "list_start_hidden",
    "list_items_refuse_code_and_tables",
    "new_tables_are_small",
    "code_language_hidden",
    "equations_end_in_newline",
    "anchors_on_blocks",
    "omitted_anchors_kept",
    "comments_bump_revision",
    "comments_bump_time",
    "comment_filters_default_to_false",
];

/// Counts since the last `reset_calls`. Refused calls are counted with the rest.
#[derive(Debug, Deserialize)]
pub struct Calls {
    #[serde(rename = "calls")]
    pub total: usize,
    pub refused: usize,
    pub bytes_received: usize,
    pub bytes_sent: usize,
    pub endpoints: BTreeMap<String, usize>,
}

impl Calls {
    pub fn to(&self, endpoint: &str) -> usize {
        self.endpoints.get(endpoint).copied().unwrap_or(0)
    }

    /// Getting a token is free of the quota, and is left out.
    pub fn billed(&self) -> usize {
        self.total - self.to("tenant_token")
    }

    pub fn transfers(&self) -> usize {
        self.to("download") + self.to("upload_all")
    }
}

#[derive(Debug, Deserialize)]
pub struct Call {
    pub endpoint: String,
    pub writes: bool,
    /// Of the node that it is about, or of the folder in which it creates one.
    pub token: String,
    pub name: String,
    /// Of the URL.
    pub path: String,
    /// Whether it carried an access token, valid or not.
    pub has_token: bool,
    pub query: BTreeMap<String, String>,
    pub range: Option<String>,
    /// The JSON body or the form's fields, without a file's bytes.
    pub body: Value,
    /// `bot` or `user`.
    pub identity: Option<String>,
    pub status: u16,
    pub code: i64,
    pub bytes_received: usize,
    pub bytes_sent: usize,
}

#[derive(Debug, Deserialize)]
pub struct Trashed {
    pub token: String,
    /// Where it was.
    pub path: String,
    /// Of every version, oldest first. A rename adds one too.
    pub texts: Vec<String>,
}

impl Drive {
    /// Every deleted file, also those that went with their folder.
    pub fn trash(&self) -> Vec<Trashed> {
        self.ask("trash", json!({}))
    }

    #[track_caller]
    pub fn set(&self, setting: &str, value: impl Into<Value>) {
        self.control("settings", json!({setting: value.into()}));
    }

    #[track_caller]
    pub fn switch(&self, name: &str) {
        self.set(name, true);
    }

    /// Withholds `see` (it is not listed), `read`, `download` or `edit` on a node and all below it.
    #[track_caller]
    pub fn deny(&self, path: &str, right: &str) {
        self.control("deny", json!({"path": path, "right": right}));
    }

    /// As `deny`, from the `bot` or the `user` alone.
    #[track_caller]
    pub fn deny_to(&self, identity: &str, path: &str, right: &str) {
        self.control("deny", json!({"path": path, "right": right, "from": identity}));
    }

    #[track_caller]
    pub fn allow(&self, path: &str) {
        self.control("deny", json!({"path": path}));
    }

    pub fn advance_clock(&self, seconds: i32) {
        self.control("clock", json!({"advance_secs": seconds}));
    }

    /// The sandbox's time, in seconds since 1970.
    pub fn now(&self) -> i64 {
        self.control("clock", json!({}))["now_ms"].as_i64().unwrap() / 1000
    }

    pub fn calls(&self) -> Calls {
        self.ask("calls", json!({}))
    }

    /// The calls in order of arrival.
    pub fn log(&self) -> Vec<Call> {
        self.ask("log", json!({}))
    }

    /// The calls that tried to change something.
    pub fn writes(&self) -> Vec<Call> {
        self.log().into_iter().filter(|call| call.writes).collect()
    }

    pub fn reset_calls(&self) {
        self.control("reset_calls", json!({}));
    }

    /// These, and no others, were called this often. Getting a token is not counted.
    #[track_caller]
    pub fn assert_calls(&self, expected: &[(&str, usize)]) {
        let mut made = self.calls().endpoints;
        made.retain(|endpoint, _| {
            !["tenant_token", "client_credentials", "user_token"].contains(&&**endpoint)
        });
        assert_eq!(made, expected.iter().map(|&(endpoint, count)| (endpoint.to_owned(), count)).collect());
    }

    /// An access token with every scope, for the `bot` or the `user`.
    #[track_caller]
    pub fn access_token(&self, identity: &str) -> String {
        self.control("issue_token", json!({"identity": identity}))["access_token"]
            .as_str()
            .unwrap()
            .to_owned()
    }

    /// Ends `access_tokens`, `refresh_tokens`, `uploads`, `exports`, `client_tokens`, `staged_files` or the
    /// `tickets` of imports early, without the client's knowing.
    #[track_caller]
    pub fn expire(&self, what: &str) {
        self.control("expire", json!({"what": what}));
    }

    /// Answers the waiting logins with `approved` or `denied`.
    #[track_caller]
    pub fn answer_logins(&self, verdict: &str) {
        self.control("answer_logins", json!({"verdict": verdict}));
    }
}
