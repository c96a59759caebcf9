//! `drive +prune`.

use std::collections::HashSet;
use std::time::Duration;

use serde::Serialize;

use super::item;
use crate::auth::scopes;
use crate::cli::Args;
use crate::cli::table::files::FOLDER_TOKEN;
use crate::cli::table::jobs::{INCLUDE, KEEP_LAST, OLDER_THAN};
use crate::cli::table::mirror::PREVIEW;
use crate::commands::Context;
use crate::commands::shared::address::Address;
use crate::commands::shared::age::age;
use crate::commands::shared::plan;
use crate::error::{Error, ErrorKind, Reach, Result};
use crate::exclude::Includes;
use crate::input::link::LinkKind;
use crate::lark::{Client, Entry, NodeType, Token, tree};
use crate::mirror::remote::tree::TreeItem;
use crate::mirror::{Source, remote};
use crate::output::{Colour, Report, Text};
use crate::rel_path::{RelPath, local_name};
use crate::sort;

/// Which children stay.
struct Retention {
    keep_last: usize,
    older_than: Option<Duration>,
    includes: Option<Includes>,
}

#[derive(Serialize)]
struct Data {
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    preview: bool,
    items: Vec<Child>,
    summary: Summary,
}

#[derive(Serialize)]
struct Child {
    name: String,
    file_token: Token,
    #[serde(rename = "type")]
    node_type: NodeType,
    #[serde(flatten)]
    fate: Fate,
}

#[derive(Serialize)]
#[serde(tag = "action", rename_all = "snake_case")]
enum Fate {
    Deleted,
    Kept,
    Skipped { reason: Spared },
    Failed { error: String },
    NotAttempted,
}

#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "snake_case")]
enum Spared {
    Document,
    HoldsDocument,
    Shortcut,
    NoTime,
}

#[derive(Default, Serialize)]
struct Summary {
    deleted: usize,
    kept: usize,
    skipped: usize,
    failed: usize,
    not_attempted: usize,
}

pub(super) fn run(context: &Context, client: &Client) -> Result<Report> {
    let args = context.args;
    args.refuse_contradicted(&[FOLDER_TOKEN, KEEP_LAST, OLDER_THAN])?;
    let folder = Address::required(args, &FOLDER_TOKEN, &[LinkKind::FOLDER])?;
    let (retention, preview) = (Retention::of(args)?, args.switch(&PREVIEW));
    if context.is_dry_run() {
        let delete = tree::delete_call(&Token::new("<token>"), NodeType::Unresolved);
        let calls =
            folder.look_ups().into_iter().chain([Client::list_call(&folder.stand_in(), None), delete]);
        return plan(client, "List the folder, and send its old children to the trash.", calls);
    }
    if !preview {
        client.account().require(&[scopes::DELETE])?;
        item::check_confirmed(args)?;
    }
    let token = folder.token(client)?;
    let (children, folder) = (client.list(&token)?.entries, Source::Folder(token));
    let judged = retention.judge(children, client.server_time());

    let (mut items, mut stop, mut first_failure) = (Vec::new(), None, None);
    // The oldest go first, so that a run which is stopped leaves no gap.
    for (entry, fate) in judged.into_iter().rev() {
        let fate = match fate {
            Some(fate) => fate,
            None if stop.is_some() => Fate::NotAttempted,
            None => match remove(client, &folder, &entry, preview) {
                Ok(fate) => fate,
                Err(error) if error.kind.is_stop() => {
                    stop = Some(error);
                    Fate::NotAttempted
                }
                Err(error) => {
                    if error.reach == Reach::Batch && error.kind != ErrorKind::PermissionDenied {
                        stop = Some(error.clone());
                    }
                    first_failure.get_or_insert(error.clone().during(format!("{:?}", entry.name)));
                    Fate::Failed { error: error.to_string() }
                }
            },
        };
        items.push(Child { name: entry.name, file_token: entry.token, node_type: entry.node_type, fate });
    }
    let data = Data { preview, summary: Summary::of(&items), items };
    let failure = first_failure.map(|first| {
        let message = format!("{} item(s) could not be pruned; the first is {first}", data.summary.failed);
        let mut error = Error::new(ErrorKind::PartialFailure, message);
        error.hint.clone_from(&first.hint);
        error
    });
    Ok(Report::new(&data)?.with_pretty(move |text| data.render(text)).with_failure(failure.or(stop)))
}

impl Retention {
    fn of(args: &Args) -> Result<Retention> {
        let (keep_last, older_than) = (args.number(&KEEP_LAST, 0..=1_000_000)?, age(args, &OLDER_THAN)?);
        if keep_last.is_none() && older_than.is_none() {
            return Err(Error::invalid(KEEP_LAST, format!("{KEEP_LAST} or {OLDER_THAN} is required"))
                .with_hint("say what stays, as in --keep-last 10, --older-than 30d, or both"));
        }
        let includes = Includes::of(&args.all(&INCLUDE))?;
        Ok(Retention { keep_last: keep_last.unwrap_or(0), older_than, includes })
    }

    /// The children that the patterns select, newest first. Those with no fate yet are to go.
    fn judge(&self, mut children: Vec<Entry>, now: Option<i64>) -> Vec<(Entry, Option<Fate>)> {
        children.retain(|entry| self.selects(entry));
        // The listing is in order of creation, which settles the order within one second.
        sort::by_key(&mut children, last_change);
        let mut judged = Vec::new();
        let mut newer = 0;
        for entry in children.into_iter().rev() {
            let spared = |reason| Some(Fate::Skipped { reason });
            let fate = match (entry.node_type, last_change(&entry)) {
                (NodeType::File | NodeType::Folder, Some(micros)) => {
                    newer += 1;
                    (newer <= self.keep_last || !self.is_old(micros, now)).then_some(Fate::Kept)
                }
                (NodeType::File | NodeType::Folder, None) => spared(Spared::NoTime),
                (NodeType::Shortcut, _) => spared(Spared::Shortcut),
                _ => spared(Spared::Document),
            };
            judged.push((entry, fate));
        }
        judged
    }

    fn selects(&self, entry: &Entry) -> bool {
        let Some(includes) = &self.includes else { return true };
        let path = RelPath::parse(&local_name(&entry.name, &entry.token));
        path.is_some_and(|path| includes.admits(&path, entry.node_type == NodeType::Folder))
    }

    /// By the server's clock, since a wrong clock here would delete what is new.
    fn is_old(&self, micros: u64, now: Option<i64>) -> bool {
        let Some(least) = self.older_than else { return true };
        let age = now.and_then(|now| u64::try_from(now).ok()?.checked_sub(micros / 1_000_000));
        age.is_some_and(|age| age >= least.as_secs())
    }
}

fn last_change(entry: &Entry) -> Option<u64> {
    entry.created.map(|time| time.micros()).max(entry.modified.map(|time| time.micros()))
}

fn remove(client: &Client, folder: &Source, entry: &Entry, preview: bool) -> Result<Fate> {
    let Entry { token, node_type, .. } = entry;
    if *node_type == NodeType::Folder && holds_document(client, token)? {
        return Ok(Fate::Skipped { reason: Spared::HoldsDocument });
    }
    if !preview {
        remote::tree::delete(client, folder, TreeItem { token, node: None, node_type: *node_type })?;
    }
    Ok(Fate::Deleted)
}

fn holds_document(client: &Client, folder: &Token) -> Result<bool> {
    let (mut pending, mut seen) = (vec![folder.clone()], HashSet::new());
    while let Some(folder) = pending.pop() {
        let mut listing = client.list(&folder)?;
        // A listing can skip an entry between two pages.
        if listing.pages > 1 {
            listing.entries.extend(client.list(&folder)?.entries);
        }
        for entry in listing.entries {
            match entry.node_type {
                NodeType::Folder if seen.insert(entry.token.clone()) => pending.push(entry.token),
                NodeType::Folder | NodeType::File | NodeType::Shortcut => {}
                _ => return Ok(true),
            }
        }
    }
    Ok(false)
}

impl Summary {
    fn of(items: &[Child]) -> Summary {
        let mut summary = Summary::default();
        for item in items {
            *match item.fate {
                Fate::Deleted => &mut summary.deleted,
                Fate::Kept => &mut summary.kept,
                Fate::Skipped { .. } => &mut summary.skipped,
                Fate::Failed { .. } => &mut summary.failed,
                Fate::NotAttempted => &mut summary.not_attempted,
            } += 1;
        }
        summary
    }
}

impl Data {
    fn render(&self, text: &mut Text) {
        for Child { name, node_type, fate, .. } in &self.items {
            let name = if *node_type == NodeType::Folder { format!("{name}/") } else { name.clone() };
            match fate {
                Fate::Deleted => text.marked(Colour::Red, "delete ", &name),
                Fate::Skipped { reason } => {
                    text.marked(Colour::Yellow, "skipped", &format!("{name}: {}", reason.explain()));
                }
                Fate::Failed { error } => text.marked(Colour::Red, "FAILED ", &format!("{name}: {error}")),
                Fate::Kept | Fate::NotAttempted => {}
            }
        }
        text.line(&format!("{} deleted, {} kept", self.summary.deleted, self.summary.kept));
        if self.preview {
            text.line("This is a preview: nothing was changed.");
        }
    }
}

impl Spared {
    fn explain(self) -> &'static str {
        match self {
            Spared::Document => "it is an online document",
            Spared::HoldsDocument => "it holds an online document",
            Spared::Shortcut => "it is a shortcut",
            Spared::NoTime => "Drive gives it no time",
        }
    }
}
