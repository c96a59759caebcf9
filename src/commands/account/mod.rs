//! `config`, `auth` and `doctor`.

use super::Handler;

pub const CONFIG_INIT: Handler =
    Handler::Local(|_| Err(crate::error::Error::new(crate::error::Kind::InvalidArgument, "not built yet")));
pub const LOGIN: Handler =
    Handler::Local(|_| Err(crate::error::Error::new(crate::error::Kind::InvalidArgument, "not built yet")));
pub const STATUS: Handler =
    Handler::Local(|_| Err(crate::error::Error::new(crate::error::Kind::InvalidArgument, "not built yet")));
pub const LOGOUT: Handler =
    Handler::Local(|_| Err(crate::error::Error::new(crate::error::Kind::InvalidArgument, "not built yet")));
pub const DOCTOR: Handler =
    Handler::Local(|_| Err(crate::error::Error::new(crate::error::Kind::InvalidArgument, "not built yet")));
