//! What the commands that make something share: knowing their own item, and opening it to the logged-in user.

use std::time::{Instant, SystemTime};

use serde::Serialize;

use crate::auth::Identity;
use crate::input::link::LinkKind;
use crate::lark::permissions::{FULL_ACCESS, Member, Sharing};
use crate::lark::{Client, Entry, Timestamp, Token};
use crate::observer::Observer;

/// Tells whether a time is surely before this moment, by the server's clock. That spares a listing
/// ahead of every write, for the sake of the few whose reply is lost. It cannot tell for the last few seconds.
pub fn before_now(client: &Client) -> impl Fn(Timestamp) -> bool {
    let (steady, wall) = (Instant::now(), SystemTime::now());
    move |time| {
        // The steady clock stops while a laptop sleeps, which is just when replies get lost.
        let elapsed = steady.elapsed().max(wall.elapsed().unwrap_or_default());
        time.is_settled_at(client.server_time_before(elapsed))
    }
}

/// As `before_now`, for the creation of an entry.
pub fn predates_now(client: &Client) -> impl Fn(&Entry) -> bool {
    let is_earlier = before_now(client);
    move |entry| entry.created.is_some_and(&is_earlier)
}

#[derive(Serialize)]
pub struct Grant {
    status: Status,
    perm: &'static str,
    message: String,
}

#[derive(Serialize)]
#[serde(rename_all = "lowercase")]
enum Status {
    Granted,
    Skipped,
    Failed,
}

/// What the bot makes is the bot's, and its maker could not open it. `None` if the run acts as the user.
pub fn grant_to_user(
    client: &Client,
    observer: &dyn Observer,
    item: &Token,
    kind: LinkKind,
) -> Option<Grant> {
    let account = client.account();
    if account.identity() == Identity::User {
        return None;
    }
    let grant = |user: &str| {
        let member = Member {
            member_type: "openid".to_owned(),
            member_id: user.to_owned(),
            perm: FULL_ACCESS.to_owned(),
            perm_type: (kind == LinkKind::WikiPage).then(|| "container".to_owned()),
            kind: None,
        };
        client.share(&Sharing { item, item_type: kind.name(), members: &[member], notifies: None })
    };
    let (status, message) = match account.user_open_id().map(grant) {
        None => (Status::Skipped, "no user is logged in".to_owned()),
        Some(Ok(_)) => (Status::Granted, "the logged-in user has full access".to_owned()),
        Some(Err(error)) => {
            let message = format!("{item} was created, but not shared with the logged-in user: {error}");
            observer.warn(&message);
            (Status::Failed, message)
        }
    };
    Some(Grant { status, perm: FULL_ACCESS, message })
}
