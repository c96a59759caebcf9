//! `trash list`, `trash restore` and `trash empty`.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use serde::Serialize;

use super::{Context, Handler};
use crate::cli::table::trash::{Id, PATH, RUN};
use crate::error::{Error, ErrorKind, Result};
use crate::input::path;
use crate::output::{Colour, DryRun, Report};
use crate::trash::{DAYS_KEPT, Run, Trash, TrashDir};

#[derive(Serialize)]
struct Items {
    items: Vec<Item>,
}

#[derive(Serialize)]
struct Item {
    /// From the working directory, if it lies in it.
    path: String,
    run: String,
    trashed_at: String,
    size_bytes: u64,
    /// Where the copy is. After a restore, where that of the replaced file is.
    #[serde(skip_serializing_if = "Option::is_none")]
    kept_as: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<String>,
    #[serde(skip)]
    original: PathBuf,
    #[serde(skip)]
    copy: PathBuf,
}

#[derive(Serialize)]
struct Emptied {
    removed: usize,
    size_bytes: u64,
}

pub fn handler(id: Id) -> Handler {
    Handler::Local(match id {
        Id::List => list,
        Id::Restore => restore,
        Id::Empty => empty,
    })
}

fn list(context: &Context) -> Result<Report> {
    let top =
        context.args.operands.first().map(|typed| path::locate(context.env, PATH.name, typed)).transpose()?;
    let data = Items { items: copies(context, top.as_deref()) };
    Ok(Report::new(&data)?.with_rows().with_pretty(move |text| {
        let row = |item: Item| vec![item.path, item.size_bytes.to_string(), item.run];
        match data.items.is_empty() {
            true => text.line("Nothing is in the trash."),
            false => text.table(&["path", "bytes", "run"], data.items.into_iter().map(row).collect()),
        }
    }))
}

fn restore(context: &Context) -> Result<Report> {
    let typed = context.args.operands.concat();
    if typed.is_empty() {
        return Err(Error::invalid(PATH.name, "PATH is empty").with_hint("write . for the working directory"));
    }
    let top = path::resolve(context.env, PATH.name, &typed)?;
    let mut newest = BTreeMap::new();
    for item in copies(context, Some(&top)) {
        newest.entry(item.path.clone()).or_insert(item);
    }
    let mut items: Vec<Item> = newest.into_values().collect();
    if items.is_empty() {
        return Err(Error::invalid(PATH.name, format!("the trash has no copy of {typed:?}")).with_hint(
            format!("`larkferry trash list` shows what it has; copies go after {DAYS_KEPT} days"),
        ));
    } else if context.is_dry_run() {
        return DryRun::new(format!("Restore {} file(s).", items.len()), Vec::new()).report(None);
    }
    let trash = Trash::usual(context.env, top.ancestors().find(|dir| dir.is_dir()).unwrap_or(&top));
    for item in &mut items {
        item.error = trash.restore(&item.copy, &item.original).err().map(|error| error.message.clone());
        item.kept_as = trash.copy_of(&item.original);
    }
    let failed = items.iter().filter(|item| item.error.is_some()).count();
    let failure = (failed > 0).then(|| {
        Error::new(
            ErrorKind::PartialFailure,
            format!("{failed} file(s) could not be restored, and are still in the trash"),
        )
        .with_hint("move what is in the way, and run again")
    });
    let data = Items { items };
    Ok(Report::new(&data)?.with_failure(failure).with_pretty(move |text| {
        for item in &data.items {
            match &item.error {
                None => text.marked(Colour::Green, "restored", &item.path),
                Some(error) => text.marked(Colour::Red, "failed", error),
            }
        }
    }))
}

fn empty(context: &Context) -> Result<Report> {
    let items = copies(context, None);
    let data = Emptied { removed: items.len(), size_bytes: items.iter().map(|item| item.size_bytes).sum() };
    let line = format!("{} file(s), {} bytes", data.removed, data.size_bytes);
    if context.is_dry_run() {
        return DryRun::new(format!("Delete {line}."), Vec::new()).report(None);
    }
    for run in runs(context, context.env.cwd()).values() {
        run.remove().map_err(|cause| Error::io("remove", &run.path, &cause))?;
    }
    Ok(Report::new(&data)?.with_pretty(move |text| text.marked(Colour::Green, "removed", &line)))
}

/// The newest run's come first.
fn copies(context: &Context, top: Option<&Path>) -> Vec<Item> {
    let (cwd, asked) = (context.env.cwd(), context.args.trimmed(&RUN));
    let mut items = Vec::new();
    for run in runs(context, top.unwrap_or(cwd))
        .values()
        .rev()
        .filter(|run| asked.is_none_or(|name| name == run.name))
    {
        let mut by_path = BTreeMap::new();
        for original in run.originals(top.unwrap_or(Path::new("/"))) {
            let copy = run.place_of(&original);
            let item = Item {
                path: original.strip_prefix(cwd).unwrap_or(&original).display().to_string(),
                run: run.name.clone(),
                trashed_at: run.time(),
                size_bytes: fs::metadata(&copy).map_or(0, |copy| copy.len()),
                kept_as: Some(copy.display().to_string()),
                error: None,
                original,
                copy,
            };
            by_path.insert(item.path.clone(), item);
        }
        items.extend(by_path.into_values());
    }
    items
}

/// In the order in which they began.
fn runs(context: &Context, near: &Path) -> BTreeMap<String, Run> {
    let mut runs = BTreeMap::new();
    for run in TrashDir::around(context.env, near).iter().flat_map(TrashDir::runs) {
        runs.insert(format!("{} {}", run.order(), run.path.display()), run);
    }
    runs
}
