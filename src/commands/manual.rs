//! `completion` and `man`.

use super::Handler;

pub const COMPLETION: Handler =
    Handler::Local(|_| Err(crate::error::Error::new(crate::error::Kind::InvalidArgument, "not built yet")));
pub const MAN: Handler =
    Handler::Local(|_| Err(crate::error::Error::new(crate::error::Kind::InvalidArgument, "not built yet")));
