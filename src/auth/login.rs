//! A user's login, and its renewal. A refresh token works once, so whoever spends it must keep the next one.

use serde::{Deserialize, Serialize};

use super::advice::log_in_again;
use super::lease::{Lease, Refresh, now};
use super::oauth::{self, Grant};
use super::store::{self, Slot};
use super::{App, Secret, User};
use crate::calendar::civil_time;
use crate::error::{Error, ErrorKind, Result};
use crate::http::Http;

/// Invalid, expired, revoked and already used: the only answers that prove a refresh token dead.
const DEAD_REFRESH_TOKEN: [i64; 4] = [20_026, 20_037, 20_064, 20_073];

/// It stays on disk once it has lapsed, so that later runs fail instead of turning into the bot's.
#[derive(Clone, Serialize, Deserialize)]
pub struct Login {
    pub user: User,
    /// Separated by spaces. Empty if the service did not say.
    pub scope: String,
    pub access: Lease,
    pub refresh: Option<Refresh>,
}

impl App {
    /// The stored login. A token in the environment hides it.
    pub fn login(&self) -> Result<Option<Login>> {
        match self.login_slot() {
            Some(slot) if !self.has_user_token() => slot.read(),
            _ => Ok(None),
        }
    }
}

impl Login {
    pub fn is_renewable(&self) -> bool {
        self.refresh.as_ref().is_some_and(|refresh| refresh.expires_at.is_none_or(|end| now() < end))
    }

    /// Replaces the app's login.
    pub fn save(&self, app: &App) -> Result<()> {
        let slot = slot(app)?;
        let _lock = slot.lock()?;
        slot.write(self)?;
        self.note_user(app);
        Ok(())
    }

    /// The note only guards against a loss, so a directory that cannot take it is no obstacle.
    fn note_user(&self, app: &App) {
        let _ = app.user_slot().map(|slot| slot.write(&self.user));
    }

    /// Fails if a login could not be saved, which is best known before a person is asked to approve one.
    pub fn check_room(app: &App) -> Result<()> {
        let slot = slot(app)?;
        slot.lock().and_then(|_lock| slot.check_format())
    }

    /// Removes the app's login, even a damaged one, and returns what could be read of it.
    pub fn remove(app: &App) -> Result<Option<Login>> {
        app.user_slot().filter(Slot::exists).map(|slot| slot.remove()).transpose()?;
        let Some(slot) = app.login_slot().filter(Slot::exists) else { return Ok(None) };
        let _lock = slot.lock()?;
        let login = slot.read().ok().flatten();
        slot.remove().map(|()| login)
    }

    /// The error for a run as the user when there is no login.
    pub fn missing(app: &App) -> Error {
        let message = app.listed_user.as_ref().map_or("no user is logged in".to_owned(), |User { name, .. }| {
            match app.user_slot().is_some_and(|slot| slot.exists()) {
                true => format!("{name} was logged in, but the login's file is gone"),
                false => format!(
                    "the profile's user is {name}, but larkferry has no login for them, and cannot read lark-cli's"
                ),
            }
        });
        ended(app, ErrorKind::TokenMissing, message)
    }

    pub fn lapsed(&self, app: &App) -> Error {
        ended(app, ErrorKind::TokenExpired, format!("the login of {} has lapsed", self.user.name))
    }

    pub fn ending(&self, app: &App) -> Error {
        let (name, end) = (&self.user.name, civil_time(self.access.expires_at));
        ended(
            app,
            ErrorKind::TokenExpired,
            format!("the login of {name} cannot renew itself, and ends at {end}"),
        )
    }

    /// Takes whatever a reply holds, since the old refresh token may be spent even if the reply is odd.
    fn renewed(self, grant: Grant) -> Login {
        Login {
            user: self.user,
            scope: grant.scope.unwrap_or(self.scope),
            access: grant.access.unwrap_or(self.access),
            refresh: grant.refresh.or(self.refresh),
        }
    }
}

fn slot(app: &App) -> Result<Slot> {
    app.login_slot().ok_or_else(store::nowhere_to_write)
}

/// An access token of `user`, other than the `refused` one. However many processes ask, one refreshes.
pub fn obtain(app: &App, http: &Http, user: &User, refused: Option<&Secret>) -> Result<Lease> {
    let slot = slot(app)?;
    let read = || {
        let login = slot.read::<Login>()?.filter(|login| login.user.open_id == user.open_id);
        login.ok_or_else(|| {
            ended(app, ErrorKind::TokenMissing, format!("{} was logged out during the run", user.name))
        })
    };
    let is_good = |lease: &Lease| Some(&lease.token) != refused && lease.is_valid();
    let mut login = read()?;
    if app.listed_user.is_none() {
        login.note_user(app);
    }
    if is_good(&login.access) && login.access.is_fresh() {
        return Ok(login.access);
    }
    let renewed = slot.lock().and_then(|_lock| {
        login = read()?;
        if is_good(&login.access) && login.access.is_fresh() {
            return Ok(login.access.clone());
        }
        refresh(app, http, &slot, login.clone())
    });
    // An access token lives out its term, whatever became of the refresh token.
    renewed.or_else(|error| if is_good(&login.access) { Ok(login.access.put_off()) } else { Err(error) })
}

/// The caller holds the lock.
fn refresh(app: &App, http: &Http, slot: &Slot, login: Login) -> Result<Lease> {
    let mut lapsed = login.lapsed(app);
    let Some(Refresh { token, .. }) = &login.refresh else {
        return Err(lapsed);
    };
    // A trial write: with a full or read-only disk, the token must stay unspent.
    slot.write(&login)?;
    match oauth::refresh(app, http, token) {
        Ok(grant) => {
            let access = grant.access();
            slot.write(&login.renewed(grant)).and(access)
        }
        Err(error) if error.code.is_some_and(|code| DEAD_REFRESH_TOKEN.contains(&code)) => {
            slot.write(&Login { refresh: None, ..login })?;
            lapsed.message = format!("{lapsed}: {error}");
            (lapsed.code, lapsed.facts) = (error.code, error.facts.clone());
            Err(lapsed)
        }
        Err(error) => Err(error.during("cannot renew the login, which is kept")),
    }
}

fn ended(app: &App, kind: ErrorKind, message: String) -> Error {
    Error::new(kind, message).with_hint(log_in_again(app))
}
