//! What the service says of items that are asked for by token.

use std::collections::HashMap;

use serde::Deserialize;
use serde_json::json;

use super::types::{lenient_number, lenient_text};
use super::{Call, Client, Endpoint, NodeType, Timestamp, Token};
use crate::error::{Error, ErrorKind, Result};

const METADATA: Endpoint = Endpoint::read("metadata", 1000.0 / 60.0);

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
    #[serde(default, rename = "owner_id", deserialize_with = "lenient_text")]
    pub owner: Option<String>,
    #[serde(default, deserialize_with = "lenient_text")]
    url: Option<String>,
}

#[derive(Deserialize)]
struct Described {
    metas: Option<Vec<Metadata>>,
    failed_list: Option<Vec<Refusal>>,
}

#[derive(Deserialize)]
struct Refusal {
    token: Option<Token>,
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
        let code = failed_list.into_iter().flatten().find_map(|refusal| refusal.code);
        metas
            .into_iter()
            .flatten()
            .find(|found| found.token == *item)
            .ok_or_else(|| refused(item, node_type, code))
    }

    /// Why each of up to `METADATA_BATCH` items cannot be read, if the service says that it cannot.
    pub fn refusals(&self, items: &[(&Token, NodeType)]) -> Result<HashMap<Token, Error>> {
        let types: HashMap<_, _> = items.iter().copied().collect();
        let distinct: Vec<_> = types.iter().map(|(token, node_type)| (*token, *node_type)).collect();
        let mut refusals = HashMap::new();
        for Refusal { token, code } in
            self.data::<Described>(&call(&distinct))?.failed_list.unwrap_or_default()
        {
            if let Some((&token, &node_type)) = token.and_then(|token| types.get_key_value(&token)) {
                refusals.insert(token.clone(), refused(token, node_type, code));
            }
        }
        Ok(refusals)
    }
}

fn refused(item: &Token, node_type: NodeType, code: Option<u64>) -> Error {
    let code = code.and_then(|code| i64::try_from(code).ok());
    let mut error = if code == Some(NO_PERMISSION) {
        Error::new(ErrorKind::PermissionDenied, format!("{item} may not be read"))
            .with_hint("share it with this identity")
    } else {
        Error::new(ErrorKind::NotFound, format!("there is no {} with the token {item}", node_type.as_str()))
            .with_hint("check the token and its type")
    };
    error.code = code;
    error
}
