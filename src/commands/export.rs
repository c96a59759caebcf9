//! `drive +export`.

use super::Handler;

pub const EXPORT: Handler =
    Handler::Local(|_| Err(crate::error::Error::new(crate::error::Kind::InvalidArgument, "not built yet")));
