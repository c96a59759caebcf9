//! Commands for one file or folder, and the generic `api`.

use super::Handler;

pub const UPLOAD: Handler =
    Handler::Local(|_| Err(crate::error::Error::new(crate::error::Kind::InvalidArgument, "not built yet")));
pub const DOWNLOAD: Handler =
    Handler::Local(|_| Err(crate::error::Error::new(crate::error::Kind::InvalidArgument, "not built yet")));
pub const CREATE_FOLDER: Handler =
    Handler::Local(|_| Err(crate::error::Error::new(crate::error::Kind::InvalidArgument, "not built yet")));
pub const MOVE: Handler =
    Handler::Local(|_| Err(crate::error::Error::new(crate::error::Kind::InvalidArgument, "not built yet")));
pub const DELETE: Handler =
    Handler::Local(|_| Err(crate::error::Error::new(crate::error::Kind::InvalidArgument, "not built yet")));
pub const LIST: Handler =
    Handler::Local(|_| Err(crate::error::Error::new(crate::error::Kind::InvalidArgument, "not built yet")));
pub const API: Handler =
    Handler::Local(|_| Err(crate::error::Error::new(crate::error::Kind::InvalidArgument, "not built yet")));
