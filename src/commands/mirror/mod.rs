//! The mirror commands.

use super::Handler;

pub const STATUS: Handler =
    Handler::Local(|_| Err(crate::error::Error::new(crate::error::Kind::InvalidArgument, "not built yet")));
pub const PULL: Handler =
    Handler::Local(|_| Err(crate::error::Error::new(crate::error::Kind::InvalidArgument, "not built yet")));
pub const PUSH: Handler =
    Handler::Local(|_| Err(crate::error::Error::new(crate::error::Kind::InvalidArgument, "not built yet")));
pub const SYNC: Handler =
    Handler::Local(|_| Err(crate::error::Error::new(crate::error::Kind::InvalidArgument, "not built yet")));
