//! Items that a command made by name so lately that a listing may not show them yet.

use serde::{Deserialize, Serialize};

use super::{Layout, State, Store};
use crate::auth::Account;
use crate::lark::{NodeType, Token};

#[derive(Serialize, Deserialize)]
pub struct Made {
    /// The key of the folder or wiki page that holds it.
    pub parent: String,
    pub name: String,
    pub node_type: NodeType,
    /// By the server's clock.
    pub at: i64,
}

impl<'a> State<'a> {
    pub fn just_made(&'a self, account: &Account) -> Store<'a, Token, Made> {
        self.store(Layout { name: "made", format: 1 }, &[account.hosts().open.as_bytes()])
    }
}
