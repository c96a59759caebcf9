//! What is known of one endpoint.

use crate::call::{Call, Reply};
use crate::limits::Limited;
pub use crate::limits::{DocumentLimit, DriveLimit, Rate};
use crate::state::State;

pub type Handler = fn(&mut State, &Call) -> Reply;

pub struct Endpoint {
    /// What faults and the log call it.
    pub name: &'static str,
    /// The method and the path, in which `*` is any one segment; then, after a space, any MCP tool or OAuth
    /// grant.
    pub route: &'static str,
    pub handler: Handler,
    /// Any one of these opens it. `None` means that the gateway asks for no token.
    pub scopes: Option<&'static [&'static str]>,
    /// Breaches of these are throttling by the gateway.
    pub rates: &'static [Rate],
    pub drive_limit: DriveLimit,
    pub document_limit: DocumentLimit,
    pub writes: bool,
}

pub const FIVE_A_SECOND: &[Rate] = &[Rate::Second(5)];
pub const HUNDRED_A_MINUTE: &[Rate] = &[Rate::Minute(100)];
pub const BULK: &[Rate] = &[Rate::Second(50), Rate::Minute(1000)];

pub const fn route(name: &'static str, route: &'static str, handler: Handler) -> Endpoint {
    Endpoint {
        name,
        route,
        handler,
        scopes: None,
        rates: &[],
        drive_limit: DriveLimit::Exempt,
        document_limit: DocumentLimit::Exempt,
        writes: false,
    }
}

impl Endpoint {
    pub fn limited(&self) -> Limited {
        let Endpoint { name, rates, drive_limit, document_limit, .. } = *self;
        Limited { name, is_billed: self.scopes.is_some(), rates, drive_limit, document_limit }
    }

    pub const fn scopes(self, scopes: &'static [&'static str]) -> Endpoint {
        Endpoint { scopes: Some(scopes), ..self }
    }

    pub const fn rates(self, rates: &'static [Rate]) -> Endpoint {
        Endpoint { rates, ..self }
    }

    pub const fn limit(self, drive_limit: DriveLimit) -> Endpoint {
        Endpoint { drive_limit, ..self }
    }

    pub const fn document_limit(self, document_limit: DocumentLimit) -> Endpoint {
        Endpoint { document_limit, ..self }
    }

    pub const fn writes(self) -> Endpoint {
        Endpoint { writes: true, ..self }
    }
}
