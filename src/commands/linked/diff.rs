//! `diff`: the lines behind the changes that `status` names.

use std::io::{self, Read, Write};
use std::path::Path;

use serde::Serialize;

use super::changes::{self, Change, ChangedSide, Content, What};
use crate::cli::table::mirror::LOCAL_DIR;
use crate::commands::mirror::{self, Finished, pretty};
use crate::commands::{Context, shared};
use crate::document::diff::unified;
use crate::error::{Error, Result};
use crate::fingerprint;
use crate::input::path;
use crate::lark::{Client, Token};
use crate::mirror::Item;
use crate::output::{Colour, Report, Text};
use crate::rel_path::RelPath;
use crate::transfer::Sink;

/// A larger file is only said to differ.
const MAX_TEXT_BYTES: usize = 4 << 20;

#[derive(Serialize)]
struct Data {
    changes: Vec<Shown>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    failed: Vec<Item>,
}

#[derive(Serialize)]
struct Shown {
    #[serde(flatten)]
    change: Change,
    #[serde(skip_serializing_if = "Option::is_none")]
    diff: Option<String>,
}

pub fn run(context: &Context, client: &Client) -> Result<Report> {
    let root = Path::new(context.args.required(&LOCAL_DIR)?);
    let asked = asked_path(context, root)?;
    let is_asked = |path: &RelPath| asked.is_root() || path.lineage().any(|above| above == asked.as_str());
    let Finished { outcome, failure, .. } = mirror::linked::run(context, client, None)?;

    let mut changes = changes::of(&outcome.items);
    changes.retain(|change| is_asked(&change.rel_path) || change.from_path.as_ref().is_some_and(is_asked));
    if changes.is_empty() && failure.is_none() && asked.under(root).symlink_metadata().is_err() {
        return Err(Error::invalid("PATH", format!("neither side has {asked:?}"))
            .with_hint("`larkferry status` names the paths that differ"));
    }
    let mut shown = Vec::new();
    for change in changes {
        let has_lines = matches!(change.change, What::Modified | What::Conflict) || change.rel_path == asked;
        let diff = if has_lines { lines(context, client, root, &change)? } else { None };
        shown.push(Shown { change, diff });
    }
    let failure = failure.or(changes::difference(context.args, shown.len()));
    let data = Data {
        changes: shown,
        failed: outcome.items.into_iter().filter(|it| it.failure.is_some()).collect(),
    };
    Ok(Report::new(&data)?.with_pretty(move |text| data.render(text)).with_failure(failure))
}

fn asked_path(context: &Context, root: &Path) -> Result<RelPath> {
    let Some(typed) = context.args.operands.first() else { return Ok(RelPath::root()) };
    let location = path::without_dots(&context.env.cwd().join(typed));
    let below = match location.strip_prefix(root).ok().and_then(Path::to_str) {
        Some("") => Some(RelPath::root()),
        below => below.and_then(RelPath::parse),
    };
    below.ok_or_else(|| {
        Error::invalid("PATH", format!("{typed:?} is outside the linked directory, {}", root.display()))
    })
}

/// From the side that has stayed to the side that has changed. In a conflict, from Drive's to ours.
fn lines(context: &Context, client: &Client, root: &Path, change: &Change) -> Result<Option<String>> {
    let token = match &change.content {
        Content::None => return Ok(None),
        Content::Page(lines) => return Ok(Some(lines.clone())),
        Content::File(token) => token,
    };
    let Some(ours) = local_text(&change.rel_path.under(root))? else { return Ok(None) };
    let theirs = match token {
        Some(token) => remote_text(context, client, token)?,
        None => Some(String::new()),
    };
    let (here, there) = (format!("{} (here)", change.rel_path), format!("{} (on Drive)", change.rel_path));
    Ok(theirs.map(|theirs| match change.side {
        ChangedSide::Remote => unified(&ours, &theirs, [&here, &there]),
        ChangedSide::Local | ChangedSide::Both => unified(&theirs, &ours, [&there, &here]),
    }))
}

/// A missing file has no lines. `None` if it is not text.
fn local_text(location: &Path) -> Result<Option<String>> {
    let mut bytes = Vec::new();
    if location.symlink_metadata().is_ok() {
        let read =
            fingerprint::open_regular(location)?.take(MAX_TEXT_BYTES as u64 + 1).read_to_end(&mut bytes);
        read.map_err(|cause| Error::io("read", location, &cause))?;
    }
    Ok(as_text(bytes))
}

fn remote_text(context: &Context, client: &Client, token: &Token) -> Result<Option<String>> {
    let mut start = Bounded(Vec::new());
    let received = shared::transfer(context, client, "Downloading", |transfers| {
        transfers.download_to(token, None, Sink::Stream(&mut start))
    });
    if start.0.len() <= MAX_TEXT_BYTES {
        received?;
    }
    Ok(as_text(start.0))
}

fn as_text(bytes: Vec<u8>) -> Option<String> {
    String::from_utf8(bytes).ok().filter(|text| text.len() <= MAX_TEXT_BYTES && !text.contains('\0'))
}

/// Breaks a download off once it is past the limit.
struct Bounded(Vec<u8>);

impl Write for Bounded {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.0.len() > MAX_TEXT_BYTES {
            return Err(io::ErrorKind::FileTooLarge.into());
        }
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Data {
    fn render(&self, text: &mut Text) {
        for Shown { change, diff } in &self.changes {
            text.coloured_line(
                Colour::Yellow,
                &format!("{} {}: {}", change.word(), change.side.place(), change.name()),
            );
            text.diff(diff.as_deref().unwrap_or_default());
        }
        self.failed.iter().for_each(|item| pretty::item(text, item));
    }
}
