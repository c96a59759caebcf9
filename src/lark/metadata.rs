//! What can be learnt about a file without a download: its metadata and its history.

use serde::Deserialize;
use serde_json::json;

use super::types::{lenient_number, lenient_text};
use super::{Call, Client, Endpoint, NodeType, Overlap, Repeat, Timestamp, Token};
use crate::error::{Error, Kind, Result};

const METADATA: Endpoint = Endpoint::read("metadata", 1000.0 / 60.0);
/// Its limits are not published, so it keeps to those of a download.
const HISTORY: Endpoint = Endpoint::drive("history", Overlap::Tolerated, Repeat::Safe);

pub const METADATA_BATCH: usize = 200;
const NO_PERMISSION: i64 = 970_003;

#[derive(Deserialize)]
pub struct Metadata {
    #[serde(rename = "doc_token")]
    pub token: Token,
    #[serde(default)]
    pub title: String,
    #[serde(default, rename = "latest_modify_time", deserialize_with = "Timestamp::lenient")]
    pub modified: Option<Timestamp>,
    #[serde(default, deserialize_with = "lenient_text")]
    url: Option<String>,
}

/// One item of a file's history.
#[derive(Deserialize)]
pub struct Version {
    #[serde(default, rename = "version", deserialize_with = "lenient_text")]
    pub id: Option<String>,
    #[serde(default, deserialize_with = "lenient_number")]
    edit_time: Option<u64>,
    #[serde(default)]
    is_deleted: bool,
}

#[derive(Deserialize)]
struct Described {
    metas: Option<Vec<Metadata>>,
    failed_list: Option<Vec<Refusal>>,
}

#[derive(Deserialize)]
struct Refusal {
    #[serde(default, deserialize_with = "lenient_number")]
    code: Option<u64>,
}

pub fn call(items: &[(&Token, NodeType)]) -> Call<'static> {
    query(items, false)
}

fn query(items: &[(&Token, NodeType)], with_url: bool) -> Call<'static> {
    let docs: Vec<_> =
        items.iter().map(|(token, kind)| json!({"doc_token": token, "doc_type": kind})).collect();
    let mut body = json!({"request_docs": docs});
    if with_url {
        body["with_url"] = true.into();
    }
    Call::post(&METADATA, "/drive/v1/metas/batch_query").json(&body)
}

impl Client {
    /// Up to `METADATA_BATCH` items. One that cannot be read is left out, but a deleted one may still come back.
    pub fn metadata(&self, items: &[(&Token, NodeType)]) -> Result<Vec<Metadata>> {
        Ok(self.data::<Described>(&call(items))?.metas.unwrap_or_default())
    }

    /// The item's link on the tenant's own host, if the service gives one.
    pub fn link_to(&self, item: &Token, node_type: NodeType) -> Result<Option<String>> {
        let described: Described = self.data(&query(&[(item, node_type)], true))?;
        Ok(described.metas.into_iter().flatten().find_map(|found| found.url))
    }

    /// One item, or why it cannot be read.
    pub fn metadata_of(&self, item: &Token, node_type: NodeType) -> Result<Metadata> {
        let Described { metas, failed_list } = self.data(&call(&[(item, node_type)]))?;
        let code = failed_list.into_iter().flatten().find_map(|refusal| i64::try_from(refusal.code?).ok());
        metas.into_iter().flatten().find(|found| found.token == *item).ok_or_else(|| {
            let mut error = match code {
                Some(NO_PERMISSION) => Error::new(Kind::PermissionDenied, format!("{item} may not be read"))
                    .with_hint("share it with this identity"),
                _ => Error::new(
                    Kind::NotFound,
                    format!("there is no {} with the token {item}", node_type.as_str()),
                )
                .with_hint("check the token and its type"),
            };
            error.code = code;
            error
        })
    }

    /// The id of a file's newest version. The endpoint is undocumented, so whatever leaves that in doubt,
    /// short of a failure that stops the run, gives `None`.
    pub fn newest_version(&self, file: &Token) -> Result<Option<String>> {
        #[derive(Deserialize)]
        struct Reply {
            items: Vec<Version>,
            #[serde(default)]
            has_more: bool,
        }
        let call = Call::get(&HISTORY, format!("/drive/v1/files/{}/history", file.segment()))
            .query("only_tag", "true")
            .query("page_size", "20");
        match self.data::<Reply>(&call) {
            Ok(reply) => Ok(newest(reply.items, reply.has_more)),
            Err(error) if error.kind.is_stop() || error.kind == Kind::QuotaExceeded => Err(error),
            Err(_) => Ok(None),
        }
    }
}

/// The order of the items is not known, so only their times can tell which is the newest.
fn newest(mut items: Vec<Version>, has_more: bool) -> Option<String> {
    items.retain(|item| !item.is_deleted);
    let times: Vec<u64> = items.iter().map(|item| item.edit_time).collect::<Option<_>>()?;
    let latest = *times.iter().max()?;
    let is_tied = times.iter().filter(|&&time| time == latest).count() > 1;
    let newer_may_follow = has_more && times.first() != Some(&latest);
    items.into_iter().find(|item| item.edit_time == Some(latest) && !is_tied && !newer_may_follow)?.id
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_newest_version_is_named_only_beyond_doubt() {
        let of = |times: &[u64], has_more| {
            let item = |&time: &u64| Version {
                id: Some(format!("v{time}")),
                edit_time: Some(time),
                is_deleted: false,
            };
            newest(times.iter().map(item).collect(), has_more)
        };
        assert_eq!(of(&[3, 2, 1], true).as_deref(), Some("v3"));
        assert_eq!(of(&[1, 2, 3], false).as_deref(), Some("v3"));
        assert_eq!(of(&[1, 2, 3], true), None);
        assert_eq!(of(&[3, 3, 1], false), None);
        assert_eq!(of(&[], false), None);
    }
}
