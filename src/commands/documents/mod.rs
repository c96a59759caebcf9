//! `drive +add-comment`, `docs +fetch` and `docs +update`.

use super::Handler;

pub const ADD_COMMENT: Handler =
    Handler::Local(|_| Err(crate::error::Error::new(crate::error::Kind::InvalidArgument, "not built yet")));
pub const FETCH: Handler =
    Handler::Local(|_| Err(crate::error::Error::new(crate::error::Kind::InvalidArgument, "not built yet")));
pub const UPDATE: Handler =
    Handler::Local(|_| Err(crate::error::Error::new(crate::error::Kind::InvalidArgument, "not built yet")));
