//! Sharing an item with people.

use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::{Call, Client, Endpoint, Token};
use super::{Repeat, reply};
use crate::error::Result;

/// Giving the same right twice changes nothing, so it is safe to repeat.
const GRANT: Endpoint = Endpoint { repeat: Repeat::Safe, ..Endpoint::write("grant", 100.0 / 60.0) };

pub const FULL_ACCESS: &str = "full_access";
pub const MOST_MEMBERS: usize = 10;

/// Someone, and the right that they get.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Member {
    pub member_type: String,
    pub member_id: String,
    pub perm: String,
    /// For a wiki page: whether the pages below it are shared too.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub perm_type: Option<String>,
    #[serde(rename = "type", skip_serializing_if = "Option::is_none")]
    pub kind: Option<String>,
}

pub struct Sharing<'a> {
    pub item: &'a Token,
    /// The item's type, or `wiki`.
    pub item_type: &'a str,
    /// From one to `MOST_MEMBERS`.
    pub members: &'a [Member],
    pub notifies: Option<bool>,
}

impl Sharing<'_> {
    pub fn call(&self) -> Call<'static> {
        let path = format!("/drive/v1/permissions/{}/members", self.item.segment());
        let call = match self.members {
            [member] => Call::post(&GRANT, path).json(member),
            members => Call::post(&GRANT, path + "/batch_create").json(&json!({"members": members})),
        };
        let notifies = self.notifies.map(|notifies| notifies.to_string());
        call.query("type", self.item_type).optional_query("need_notification", notifies.as_deref())
    }
}

impl Client {
    /// The members that were added. Of several, the service leaves out those that it refuses.
    pub fn share(&self, sharing: &Sharing) -> Result<Vec<Member>> {
        #[derive(Deserialize)]
        struct Reply {
            members: Option<Vec<Member>>,
        }
        #[derive(Deserialize)]
        struct Envelope {
            data: Reply,
        }
        if let [member] = sharing.members {
            return self.data::<IgnoredAny>(&sharing.call()).map(|_| vec![member.clone()]);
        }
        self.send(&sharing.call(), |response| {
            let body = response.read_all()?;
            // Those that were added may come beside an error code for the others.
            match serde_json::from_slice(&body) {
                Ok(Envelope { data: Reply { members: Some(added) } }) if !added.is_empty() => Ok(added),
                _ => reply::data_text(response, &body).map(|_| Vec::new()),
            }
        })
    }
}
