//! `drive +member-add`.

use serde::Serialize;

use super::item;
use crate::auth::Identity;
use crate::cli::table::items::{MEMBER_ID, MEMBER_KIND, MEMBER_TYPE, NEED_NOTIFICATION, PERM, PERM_TYPE};
use crate::cli::table::target::{TOKEN, TYPE};
use crate::cli::{Args, Flag};
use crate::commands::Context;
use crate::commands::shared::address::Address;
use crate::commands::shared::descent::Found;
use crate::commands::shared::plan;
use crate::error::{Error, ErrorKind, Result};
use crate::input::link::LinkKind;
use crate::lark::permissions::{MOST_MEMBERS, Member, Sharing};
use crate::lark::{Client, Token};
use crate::output::{Colour, Report};

const WIKI_SPACE: &str = "wikispaceid";

#[derive(Serialize)]
struct Data<'a> {
    resource_token: &'a Token,
    resource_type: &'a str,
    #[serde(flatten)]
    only_member: Option<Added<'a>>,
    #[serde(flatten)]
    batch: Option<Batch<'a>>,
}

#[derive(Serialize)]
struct Added<'a> {
    member_id: &'a str,
    member_type: &'a str,
    perm: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    member_kind: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    perm_type: Option<&'a str>,
}

#[derive(Serialize)]
struct Batch<'a> {
    members: Vec<Added<'a>>,
    requested_count: usize,
    succeeded_count: usize,
    missing_member_ids: Vec<&'a str>,
    partial: bool,
}

pub(super) fn run(context: &Context, client: &Client) -> Result<Report> {
    let args = context.args;
    let address = Address::typed(args, &TOKEN, &TYPE, &LinkKind::all_but(&[]))?;
    check_identity(args, client.account().identity())?;
    let foreseen = members(args, address.kind())?;
    let notifies = args.text(&NEED_NOTIFICATION).map(|_| args.switch(&NEED_NOTIFICATION));
    if context.is_dry_run() {
        let item_type = address.kind().unwrap_or(LinkKind::UNKNOWN).name();
        let sharing = Sharing { item: &address.stand_in(), item_type, members: &foreseen, notifies };
        return plan(client, "Share the item.", address.look_ups().into_iter().chain([sharing.call()]));
    }
    item::check_confirmed(args)?;
    let Found { token, kind, .. } = address.resolve(client)?;
    let members = members(args, kind)?;
    let sharing = Sharing {
        item: &token,
        item_type: kind.unwrap_or(LinkKind::UNKNOWN).name(),
        members: &members,
        notifies,
    };
    report(&sharing, &client.share(&sharing)?)
}

fn check_identity(args: &Args, identity: Identity) -> Result<()> {
    let (flag, deed) = match identity {
        Identity::Bot if args.switch(&NEED_NOTIFICATION) => (NEED_NOTIFICATION, "send a notification"),
        Identity::Bot if args.text(&MEMBER_TYPE) == Some("opendepartmentid") => {
            (MEMBER_TYPE, "share with a department")
        }
        _ => return Ok(()),
    };
    Err(Error::invalid(flag, format!("the bot cannot {deed}")).with_hint("pass --as user"))
}

/// `item` is `None` while a path is not yet looked up.
fn members(args: &Args, item: Option<LinkKind>) -> Result<Vec<Member>> {
    let refuse = |flag: Flag, cause: &str| Err(Error::invalid(&flag, format!("{flag} {cause}")));
    let (member_type, ids) = (args.required(&MEMBER_TYPE)?, args.list(&MEMBER_ID));
    let has_pages_below = item == Some(LinkKind::WikiPage) && member_type != WIKI_SPACE;
    if ids.is_empty() {
        return refuse(MEMBER_ID, "is given with no value");
    } else if ids.len() > MOST_MEMBERS {
        return refuse(MEMBER_ID, &format!("takes at most {MOST_MEMBERS} ids, and has {}", ids.len()));
    } else if args.trimmed(&MEMBER_KIND).is_some() != (member_type == WIKI_SPACE) {
        return refuse(MEMBER_KIND, "and --member-type wikispaceid go together");
    } else if args.trimmed(&PERM_TYPE).is_some() && item.is_some() && !has_pages_below {
        return refuse(PERM_TYPE, "is only for a wiki page, and not for --member-type wikispaceid");
    }
    let kind = match member_type {
        "email" | "openid" | "unionid" | "userid" => Some("user"),
        "openchat" => Some("chat"),
        "opendepartmentid" => Some("department"),
        "groupid" => Some("group"),
        _ => args.trimmed(&MEMBER_KIND),
    };
    let member = |id: &str| Member {
        member_type: member_type.to_owned(),
        member_id: id.to_owned(),
        perm: args.trimmed(&PERM).unwrap_or("view").to_owned(),
        perm_type: has_pages_below.then(|| args.trimmed(&PERM_TYPE).unwrap_or("container").to_owned()),
        kind: kind.map(str::to_owned),
    };
    Ok(ids.into_iter().map(member).collect())
}

fn report(sharing: &Sharing, confirmed: &[Member]) -> Result<Report> {
    let is_confirmed = |ours: &&Member| {
        confirmed.iter().any(|theirs| theirs.member_id.eq_ignore_ascii_case(&ours.member_id))
    };
    let (added, missing): (Vec<_>, Vec<_>) = sharing.members.iter().partition(is_confirmed);
    let missing: Vec<_> = missing.into_iter().map(|member| member.member_id.as_str()).collect();
    let failure = (!missing.is_empty()).then(|| {
        Error::new(ErrorKind::PartialFailure, format!("the item was not shared with {}", missing.join(", ")))
            .with_hint("give one of them alone to learn why; they may have that right already")
    });
    let lines: Vec<_> =
        added.iter().map(|member| format!("{} ({})", member.member_id, member.perm)).collect();
    let mut members: Vec<_> = added.into_iter().map(Added::of).collect();
    let (only_member, batch) = match sharing.members.len() {
        1 => (members.pop(), None),
        requested_count => {
            let (succeeded_count, partial) = (members.len(), failure.is_some());
            (
                None,
                Some(Batch {
                    members,
                    requested_count,
                    succeeded_count,
                    missing_member_ids: missing,
                    partial,
                }),
            )
        }
    };
    let data = Data { resource_token: sharing.item, resource_type: sharing.item_type, only_member, batch };
    Ok(Report::new(&data)?
        .with_pretty(move |text| {
            lines.iter().for_each(|line| text.marked(Colour::Green, "shared with", line))
        })
        .with_failure(failure))
}

impl Added<'_> {
    fn of(member: &Member) -> Added<'_> {
        let Member { member_type, member_id, perm, perm_type, kind } = member;
        Added { member_id, member_type, perm, member_kind: kind.as_deref(), perm_type: perm_type.as_deref() }
    }
}
