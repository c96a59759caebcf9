//! Sharing an item with a person.

use serde::de::IgnoredAny;
use serde_json::json;

use super::{Call, Client, Endpoint, NodeType, Token};
use crate::error::Result;

/// Giving the same right twice changes nothing, so it is as safe to repeat as a read.
const GRANT: Endpoint = Endpoint::read("grant", 100.0 / 60.0);

pub const FULL_ACCESS: &str = "full_access";

impl Client {
    pub fn grant_full_access(&self, item: &Token, node_type: NodeType, open_id: &str) -> Result<()> {
        let call = Call::post(&GRANT, format!("/drive/v1/permissions/{}/members", item.segment()))
            .query("type", node_type.as_str())
            .json(&json!({"member_type": "openid", "member_id": open_id, "perm": FULL_ACCESS}));
        self.data::<IgnoredAny>(&call).map(drop)
    }
}
