//! The preview of a page that has no document yet.

use super::links::{Linker, Resolution, convert};
use super::setting::{Flow, Options, Page, PageOutcome};
use super::visit::shown;
use super::write::plan::{Plan, WantedDocument};
use crate::document::diff::unified;
use crate::document::{Document, Side, Text, overwrite};
use crate::error::Result;

/// What would be written to the document, once it had been created with the page's title.
pub fn preview(
    page: &Page,
    resolution: &Resolution,
    linker: &Linker,
    options: Options,
) -> Result<PageOutcome> {
    let mut outcome = PageOutcome { title: page.title.to_owned(), ..PageOutcome::default() };
    let empty = Document { title: Text::plain(page.title), ..Document::default() };
    let file = convert(&resolution.draft, page.path)?.document;
    let tree = overwrite(&file, &empty, Side::File).document;
    if matches!(options.flow, Flow::Down(_)) || tree == empty {
        return Ok(outcome);
    }
    let target = WantedDocument { tree, media: resolution.media.clone() };
    let plan = Plan::of_unmade(&empty, &target).map_err(|error| error.during(page.path))?;
    outcome.up = plan.counts();
    if options.preview {
        let [before, after] =
            [&empty, &target.tree].map(|it| shown(it, &resolution.draft, linker, page.path));
        let label = format!("{} (document)", page.path);
        (outcome.diff, outcome.calls) = (unified(&before, &after, [&label, &label]), plan.calls());
    }
    Ok(outcome)
}
