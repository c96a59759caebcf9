//! `drive +restore`.

use serde::Serialize;

use super::listed::{self, Listed};
use crate::auth::{Scope, scopes};
use crate::cli::Args;
use crate::cli::table::backup::{IF_PRESENT, PATH, SKIP_GONE};
use crate::cli::table::mirror::{FOLDER_TOKEN, JOBS, LOCAL_DIR, MAX_CALLS, PREVIEW, WIKI_SPACE, WIKI_TOKEN};
use crate::commands::Context;
use crate::commands::shared::address::Address;
use crate::commands::shared::{plan, url_of};
use crate::error::{Error, ErrorKind, Result};
use crate::input::link::LinkKind;
use crate::input::path;
use crate::lark::wiki::{Span, children_call, node_call};
use crate::lark::{Client, Token};
use crate::mirror::restore::{self, Action, IfPresent, Item, Job, RestoreOutcome, RestoreTarget, Selection};
use crate::output::{Colour, Report, Text};
use crate::pool;
use crate::rel_path::{RelPath, named};
use crate::state::State;
use crate::transfer::Transfers;

/// An import mostly waits for its task, and so many keep the service's rate for imports busy.
const DEFAULT_THREADS: usize = 8;

#[derive(Serialize)]
struct Data {
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    preview: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    estimated_calls: Option<u64>,
    items: Vec<Item>,
    left_out: Vec<Listed>,
    summary: Summary,
}

#[derive(Serialize)]
struct Summary {
    aborted: bool,
    restored: usize,
    present: usize,
    skipped: usize,
    failed: usize,
    not_attempted: usize,
}

pub(super) fn run(context: &Context, client: &Client) -> Result<Report> {
    let Context { args, env, observer, .. } = *context;
    let (address, kind) = address(args)?;
    client.account().require(scopes_to_list(kind))?;
    let root = path::existing_dir(env, LOCAL_DIR, args.required(&LOCAL_DIR)?)?;
    let selection = selection(args)?;
    let threads = pool::affordable(args.number(&JOBS, 1..=32)?.unwrap_or(DEFAULT_THREADS));
    let budget = args.number(&MAX_CALLS, 0..=u64::MAX)?;
    if context.is_dry_run() {
        let token = address.stand_in();
        let listing = match kind {
            LinkKind::WikiSpace => children_call(token.as_str(), None, Span::ALL),
            LinkKind::WikiPage => node_call(&token, None),
            LinkKind::Item(_) => Client::list_call(&token, None),
        };
        let description = "List the target, and bring back what it lacks. --preview shows what that is.";
        return plan(client, description, address.look_ups().into_iter().chain([listing]));
    }
    if let Some(budget) = budget {
        client.meter().limit_calls(budget);
    }
    let token = address.token(client)?;
    let target = match kind {
        LinkKind::WikiSpace => RestoreTarget::WikiSpace(token),
        LinkKind::WikiPage => RestoreTarget::WikiPage(token),
        LinkKind::Item(_) => RestoreTarget::Folder(token),
    };
    let url_of = |kind, token: &Token| url_of(client, kind, token);
    let job = Job { root, target, selection, threads, preview: args.switch(&PREVIEW), url_of: &url_of };
    let state = State::new(env, observer);
    let outcome = restore::run(&job, Transfers { client, observer, state: &state })?;
    report(context, &job, outcome)
}

fn address(args: &Args) -> Result<(Address, LinkKind)> {
    let Some(flag) = args.one_of(&[FOLDER_TOKEN, WIKI_TOKEN, WIKI_SPACE])? else {
        return Err(Error::invalid(
            FOLDER_TOKEN,
            "one of --folder-token, --wiki-token and --wiki-space is required",
        )
        .with_hint("name the place to restore into; it must exist"));
    };
    let kind = match flag {
        _ if flag.is(&FOLDER_TOKEN) => LinkKind::FOLDER,
        _ if flag.is(&WIKI_TOKEN) => LinkKind::WikiPage,
        _ if args.trimmed(flag) == Some("all") => {
            return Err(Error::invalid(flag, "a restore goes into one space")
                .with_hint("restore a backup of all spaces once for each of them, by its id"));
        }
        _ => LinkKind::WikiSpace,
    };
    Ok((Address::required(args, flag, &[kind])?, kind))
}

fn selection(args: &Args) -> Result<Selection> {
    let paths: Vec<_> = args.all(&PATH).into_iter().map(rel_path).collect::<Result<_>>()?;
    let if_exists = args.choice(&IF_PRESENT)?.unwrap_or_default();
    if if_exists == IfPresent::Beside && paths.is_empty() {
        return Err(Error::invalid(IF_PRESENT, format!("{IF_PRESENT} beside needs {PATH}")).with_hint(
            "name the items that were spoilt; to see all as it was, restore into an empty folder",
        ));
    }
    Ok(Selection { paths, skips_gone: args.switch(&SKIP_GONE), if_exists })
}

/// Those for writing depend on what is missing, and are asked for once that is known.
fn scopes_to_list(kind: LinkKind) -> &'static [Scope] {
    match kind {
        LinkKind::WikiSpace => &[scopes::WIKI_CHILDREN],
        LinkKind::WikiPage => &[scopes::WIKI_NODE, scopes::WIKI_CHILDREN],
        LinkKind::Item(_) => &[scopes::LIST],
    }
}

/// Takes the forms that a shell's completion and `find` give.
fn rel_path(typed: &str) -> Result<RelPath> {
    RelPath::parse(typed.trim_start_matches("./").trim_end_matches('/')).ok_or_else(|| {
        Error::invalid(PATH, format!("{PATH} {typed:?} is not a path inside the backup"))
            .with_hint("give it from --local-dir on, as in Reports/Plan.docx")
    })
}

fn report(context: &Context, job: &Job, outcome: RestoreOutcome) -> Result<Report> {
    let RestoreOutcome { items, not_attempted, left_out, extra, estimated_calls, stopped_by } = outcome;
    let count = |action| items.iter().filter(|item| item.action == action).count();
    let (present, skipped, failed) = (count(Action::Present), count(Action::Skipped), count(Action::Failed));
    let restored = items.len() - present - skipped - failed;
    let summary =
        Summary { aborted: stopped_by.is_some(), restored, present, skipped, failed, not_attempted };
    for item in items.iter().filter(|item| item.action == Action::Skipped) {
        context.observer.warn(&format!(
            "{:?} was not restored: it is still there, but this identity may no longer see it",
            item.rel_path
        ));
    }
    if let Some(paths) = named(left_out.iter().map(|item| &item.path)) {
        context.observer.warn(&format!(
            "the backup lacks {} item(s), or their last version, so they cannot come back in full: {paths}",
            left_out.len()
        ));
    }
    let mut left_out: Vec<_> = left_out.iter().map(Listed::from).collect();
    // The report of writes that have happened must not fail over a list that only informs.
    let extra = listed::not_ignored(context.env, &job.root, &extra)
        .map_or_else(|_| extra.iter().collect(), Vec::from_iter);
    left_out.extend(
        extra.into_iter().map(|path| Listed { reason: Some("not_in_backup".into()), ..Listed::at(path) }),
    );

    let failure = failure(&items, failed, stopped_by);
    let estimated_calls = job.preview.then_some(estimated_calls);
    let data = Data { preview: job.preview, estimated_calls, items, left_out, summary };
    Ok(Report::new(&data)?.with_pretty(move |text| data.render(text)).with_failure(failure))
}

fn failure(items: &[Item], failed: usize, stop: Option<Error>) -> Option<Error> {
    // "Try again later" must not hide a failure that waiting will not mend.
    if failed == 0 || stop.as_ref().is_some_and(|stop| matches!(stop.kind, ErrorKind::Interrupted(_))) {
        return stop;
    }
    let early = stop.as_ref().map(|stop| format!("; the run stopped early: {stop}")).unwrap_or_default();
    let mut error =
        Error::new(ErrorKind::PartialFailure, format!("{failed} item(s) failed during restore{early}"));
    let first_hint = || items.iter().find_map(|item| item.failure.as_ref()?.hint.clone());
    error.hint = stop.and_then(|stop| stop.hint.clone()).or_else(first_hint);
    Some(error)
}

impl Data {
    fn render(&self, text: &mut Text) {
        text.items(
            &self.items,
            |item| item.failure.is_some(),
            |text, item| {
                let (colour, mark) = match item.action {
                    Action::Present => return,
                    Action::FolderCreated | Action::PageCreated => (Colour::Green, "create  "),
                    Action::Uploaded => (Colour::Green, "upload  "),
                    Action::Imported => (Colour::Green, "import  "),
                    Action::Published => (Colour::Green, "publish "),
                    Action::Skipped => (Colour::Yellow, "hidden  "),
                    Action::Failed => (Colour::Red, "failed  "),
                };
                let detail = item.error.as_ref().or(item.url.as_ref()).map(|detail| format!("  {detail}"));
                text.marked(colour, mark, &format!("{}{}", item.rel_path, detail.unwrap_or_default()));
            },
        );
        self.left_out.iter().for_each(|listed| text.marked(Colour::Yellow, "left out", &listed.to_string()));
        let Summary { restored, present, skipped, failed, not_attempted, .. } = self.summary;
        let mut line =
            format!("{restored} {}, {present} present", if self.preview { "to restore" } else { "restored" });
        for (count, what) in [(skipped, "hidden"), (failed, "failed"), (not_attempted, "not attempted")] {
            line.extend((count > 0).then(|| format!(", {count} {what}")));
        }
        line.extend(self.estimated_calls.map(|calls| format!("; about {calls} calls")));
        text.line(&line);
    }
}
