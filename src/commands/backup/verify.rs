//! `drive +verify`.

use serde::Serialize;

use super::listed::{self, Listed};
use crate::cli::table::backup::COMPLETE;
use crate::cli::table::mirror::LOCAL_DIR;
use crate::commands::Context;
use crate::error::{Error, ErrorKind, Result};
use crate::input::path;
use crate::manifest::{EntryKind, FILE_NAME, Inventory, Manifest, Reason};
use crate::output::{Colour, DryRun, Report, Text};
use crate::rel_path::named;

#[derive(Serialize)]
struct Data {
    source: String,
    /// Whether the last pull did.
    finished: bool,
    missing: Vec<Listed>,
    damaged: Vec<Listed>,
    extra: Vec<Listed>,
    left_out: Vec<Listed>,
    summary: Summary,
}

#[derive(Serialize)]
struct Summary {
    files: usize,
    bytes: u64,
    /// Files that the source no longer has.
    gone: usize,
    missing: usize,
    damaged: usize,
    extra: usize,
    left_out: usize,
}

pub(super) fn run(context: &Context) -> Result<Report> {
    let root = path::existing_dir(context.env, LOCAL_DIR, context.args.required(&LOCAL_DIR)?)?;
    let manifest = Manifest::load(&root)?.ok_or_else(|| {
        Error::new(ErrorKind::InvalidManifest, format!("{} has no {FILE_NAME}", root.display()))
            .with_hint("`larkferry drive +pull --manifest` writes one; when you copy a backup, copy its hidden files too")
    })?;
    if context.is_dry_run() {
        return DryRun::new("Read every file that the manifest names.", Vec::new()).report(None);
    }
    let inventory = Inventory::take(&root, &manifest)?;
    let (mut missing, mut damaged) = (Vec::new(), Vec::new());
    for (entry, flaw) in inventory.check_all(context.observer) {
        let listed = Listed { node_type: Some(entry.node_type), ..Listed::at(&entry.path) };
        match flaw.reason {
            Reason::Missing => missing.push(listed),
            reason => damaged.push(Listed {
                reason: Some(reason.as_str().into()),
                error: Some(flaw.error.to_string()),
                ..listed
            }),
        }
    }
    let extra: Vec<_> = listed::not_ignored(context.env, &root, &inventory.extra)?.map(Listed::at).collect();
    let left_out: Vec<_> = manifest.left_out.iter().map(Listed::from).collect();
    let files = || manifest.entries.iter().filter(|entry| entry.kind != EntryKind::Folder);
    let summary = Summary {
        files: files().count(),
        bytes: files().filter_map(|file| file.size).fold(0, u64::saturating_add),
        gone: files().filter(|file| file.gone).count(),
        missing: missing.len(),
        damaged: damaged.len(),
        extra: extra.len(),
        left_out: left_out.len(),
    };
    let Manifest { source, finished, .. } = manifest;
    let data = Data { source, finished, missing, damaged, extra, left_out, summary };
    let failure =
        data.damage().or_else(|| if context.args.switch(&COMPLETE) { data.shortfall() } else { None });
    Ok(Report::new(&data)?.with_pretty(move |text| data.render(text)).with_failure(failure))
}

impl Data {
    fn shortfall(&self) -> Option<Error> {
        let paths = named(self.left_out.iter().map(|item| &item.rel_path))?;
        let message = format!("the backup lacks {} item(s) of its source: {paths}", self.left_out.len());
        Some(Error::new(ErrorKind::BackupIncomplete, message).with_hint(
            "`left_out` gives the reason for each; pull what can be pulled, and give the pull an --exclude for the rest",
        ))
    }

    fn damage(&self) -> Option<Error> {
        let Summary { missing, damaged, .. } = self.summary;
        let causes = [
            (missing > 0).then(|| format!("{missing} file(s) are missing")),
            (damaged > 0).then(|| format!("{damaged} file(s) are damaged")),
            (!self.finished).then(|| "the last pull did not finish".to_owned()),
        ];
        let causes: Vec<String> = causes.into_iter().flatten().collect();
        (!causes.is_empty()).then(|| {
            Error::new(
                ErrorKind::BackupDamaged,
                format!("the backup is not whole: {}", causes.join(", and ")),
            )
            .with_hint(
                "run its `drive +pull` again, with --no-cache if files are damaged; \
                 what the source no longer has must come from another copy of the backup",
            )
        })
    }

    fn render(&self, text: &mut Text) {
        let lists = [
            (Colour::Red, "missing ", &self.missing),
            (Colour::Red, "damaged ", &self.damaged),
            (Colour::Yellow, "extra   ", &self.extra),
            (Colour::Yellow, "left out", &self.left_out),
        ];
        for (colour, mark, list) in lists {
            list.iter().for_each(|listed| text.marked(colour, mark, &listed.to_string()));
        }
        let Summary { files, bytes, missing, damaged, extra, left_out, .. } = self.summary;
        text.line(&format!(
            "{files} file(s), {bytes} bytes: {missing} missing, {damaged} damaged, {extra} extra, {left_out} left out"
        ));
    }
}
