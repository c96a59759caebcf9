//! The bot's token. Another is always to be had, so keeping it is a saving and never a need.

use super::lease::Lease;
use super::{App, Secret, oauth};
use crate::error::Result;
use crate::http::Http;

/// The stored token if it is fresh and not the `refused` one, else a new one.
pub fn obtain(app: &App, http: &Http, refused: Option<&Secret>) -> Result<Lease> {
    let Some(slot) = app.tenant_slot() else { return oauth::tenant_token(app, http) };
    let stored = || {
        let lease: Lease = slot.read().ok()??;
        (lease.is_fresh() && Some(&lease.token) != refused).then_some(lease)
    };
    if let Some(lease) = stored() {
        return Ok(lease);
    }
    let lock = slot.lock();
    if let Some(lease) = stored() {
        return Ok(lease);
    }
    let lease = oauth::tenant_token(app, http)?;
    if lock.is_ok() {
        let _ = slot.write(&lease);
    }
    Ok(lease)
}
