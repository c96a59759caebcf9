//! Whose a user token is.

use serde::Deserialize;

use super::{Call, Client, Endpoint};
use crate::auth::User;
use crate::error::Result;

const USER_INFO: Endpoint = Endpoint::read("user_info", 5.0);

impl Client {
    pub fn user(&self) -> Result<User> {
        #[derive(Deserialize)]
        struct Info {
            open_id: String,
            name: Option<String>,
        }
        let Info { open_id, name } = self.data(&Call::get(&USER_INFO, "/authen/v1/user_info"))?;
        Ok(User { name: name.unwrap_or_else(|| open_id.clone()), open_id })
    }
}
