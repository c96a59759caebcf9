//! The bot's token. Another is always to be had, so keeping it is a saving and never a need.

use super::lease::Lease;
use super::{App, Secret, oauth};
use crate::error::Result;
use crate::http::Http;

/// The stored token if it is fresh and not the `refused` one, else a new one.
pub fn obtain(app: &App, http: &Http, refused: Option<&Secret>) -> Result<Lease> {
    let Some(slot) = app.tenant_slot() else { return oauth::tenant_token(app, http) };
    let stored = || slot.read().ok().flatten().filter(|lease: &Lease| Some(&lease.token) != refused);
    if let Some(lease) = stored().filter(Lease::is_fresh) {
        return Ok(lease);
    }
    let lock = slot.lock();
    if let Some(lease) = stored().filter(Lease::is_fresh) {
        return Ok(lease);
    }
    match oauth::tenant_token(app, http) {
        Ok(lease) => {
            let _ = lock.and_then(|_lock| slot.write(&lease));
            Ok(lease)
        }
        Err(error) => stored().filter(Lease::is_valid).map(Lease::put_off).ok_or(error),
    }
}
