//! Everything about the service that can be changed by name.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

pub const APP_ID: &str = "cli_sandbox";
pub const APP_SECRET: &str = "sandbox-app-secret";

/// Declares each setting beside its default.
macro_rules! settings {
    ($($(#[$doc:meta])* $name:ident: $type:ty = $default:expr,)*) => {
        #[derive(Clone, Serialize, Deserialize)]
        pub struct Settings {
            $($(#[$doc])* pub $name: $type,)*
        }

        impl Default for Settings {
            fn default() -> Settings {
                Settings { $($name: $default,)* }
            }
        }
    };
}

settings! {
    latency_ms: u32 = 0,
    rates: bool = true,
    rate_scale: f64 = 1.0,
    overlap_rule: bool = true,
    no_overlap: bool = false,
    pooled_rate: bool = false,
    throttle_as_400: bool = false,
    daily_cap: Option<u64> = None,
    monthly_cap: Option<u64> = None,

    /// Secrets by app id.
    apps: BTreeMap<String, String> = BTreeMap::from([(APP_ID.into(), APP_SECRET.into())]),
    /// `None` is every scope.
    app_scopes: Option<Vec<String>> = None,
    token_secs: u32 = 7200,
    refresh_token_secs: u32 = 604_800,
    /// A login approves itself once it has been polled this often.
    approve_after_polls: Option<u32> = None,
    oauth_v3_missing: bool = false,
    oauth_v3_refuses_users: bool = false,

    times_in_ms: bool = false,
    frozen_clock: bool = false,
    moves_bump_time: bool = false,
    children_bump_folder: bool = false,
    ancestors_bump_late: bool = false,

    meta_forgets_deleted: bool = false,
    meta_time_differs: bool = false,
    meta_blank_url: bool = false,

    overwrite_without_version: bool = false,
    overwrite_duplicates: bool = false,
    finish_without_version: bool = false,
    block_size: NonZeroUsize = const { NonZeroUsize::new(4 << 20).unwrap() },

    history_missing: bool = false,
    history_oldest_first: bool = false,
    history_size_as_int: bool = false,
    history_hides_renames: bool = false,

    download_errors_as_200: bool = false,
    download_errors_as_text: bool = false,
    range_ignored: bool = false,

    /// Pages hold no more than this, whatever was asked for.
    page_cap: Option<NonZeroUsize> = None,
    listing_lag: bool = false,
    listing_drops_page_token: bool = false,
    listing_repeats_entry: bool = false,
    no_shortcut_info: bool = false,

    /// How often a task reports that it is still running.
    task_polls: u32 = 1,
    tasks_fail: bool = false,
    tasks_fail_after_applying: bool = false,

    names_trimmed: bool = false,
    names_nfc: bool = false,

    mcp_gone: bool = false,
    mcp_tools_gone: bool = false,
    /// The characters that `fetch-doc` gives when no limit is asked for.
    fetch_limit: Option<NonZeroUsize> = None,
    /// If set, `update-doc` answers with a task that stays pending for this many polls.
    edit_polls: Option<u32> = None,
    /// If set, a creation through `docs_ai` answers with a task that stays pending for this many polls.
    create_polls: Option<u32> = None,

    stale_edits_rebased: bool = false,
    stale_edits_refused: bool = false,
    revisions_jump: bool = false,
    replays_are_bare: bool = false,
    batches_not_atomic: bool = false,
    bots_create_in_own_folders_only: bool = false,
    media_reusable: bool = false,
    odd_images_refused: bool = false,
    mailto_refused: bool = false,
    list_start_refused: bool = false,
    list_start_hidden: bool = false,
    list_items_refuse_code_and_tables: bool = false,
    quotes_hold_only_text: bool = false,
    mentioned_people_have_left: bool = false,
    new_tables_are_small: bool = false,
    column_widths_ignored: bool = false,
    new_blocks_are_unfolded: bool = false,
    widgets_refused: bool = false,
    trees_refuse_widgets: bool = false,
    sub_page_lists_refused: bool = false,
    code_language_hidden: bool = false,
    equations_end_in_newline: bool = false,
    max_blocks: usize = 40_000,
    max_block_children: usize = 20_000,
    max_block_depth: usize = 100,

    anchors_on_blocks: bool = false,
    omitted_anchors_kept: bool = false,
    comments_bump_revision: bool = false,
    comments_bump_time: bool = false,
    comment_filters_default_to_false: bool = false,

    export_secs: u32 = 3,
    export_polls: u32 = 0,
    exports_vary: bool = false,
    import_secs: u32 = 2,
    import_polls: u32 = 0,
    imports_pend_as_done: bool = false,

    wiki_empty_pages: bool = false,
    wiki_names_deletions: bool = false,
    wiki_top_takes_uploads: bool = false,
    wiki_finishes_at_once: bool = false,
    wiki_nodes_lack_url: bool = false,
    max_wiki_children: usize = 2000,
    max_wiki_depth: usize = 50,

    max_children: usize = 1500,
    max_depth: usize = 15,
    max_nodes: usize = 400_000,
    max_file_size: Option<usize> = None,
}

impl Settings {
    /// These settings with some changed, or the reason why one of the changes is wrong.
    pub fn with(&self, changes: Map<String, Value>) -> Result<Settings, String> {
        let mut all = serde_json::to_value(self).map_err(|error| error.to_string())?;
        let mut settings = self.clone();
        for (name, value) in changes {
            let Some(slot) = all.get_mut(&name) else {
                let known: Vec<_> = all.as_object().into_iter().flat_map(Map::keys).cloned().collect();
                return Err(format!("no setting is named {name:?}; there are {}", known.join(", ")));
            };
            *slot = value;
            settings = Settings::deserialize(&all).map_err(|error| format!("setting {name}: {error}"))?;
        }
        if !(0.001..=1e9).contains(&settings.rate_scale) {
            return Err("setting rate_scale must lie between 0.001 and 1e9".into());
        }
        Ok(settings)
    }

    pub fn page_size(&self, asked: usize) -> usize {
        self.page_cap.map_or(asked, |cap| asked.min(cap.get()))
    }

    /// A time as Drive writes it.
    pub fn timestamp(&self, time_ms: i64) -> String {
        if self.times_in_ms { time_ms } else { time_ms / 1000 }.to_string()
    }
}
