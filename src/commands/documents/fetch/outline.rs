//! `docs +fetch --outline`: the headings, so that a reader can choose a section of a long document.

use serde::Serialize;

use crate::commands::documents::flags::Route;
use crate::document::{Rendered, Section};
use crate::error::Result;
use crate::lark::Token;
use crate::lark::blocks::Revision;
use crate::output::Report;
use crate::page::Snapshot;

#[derive(Serialize)]
struct Outline {
    doc_id: Token,
    route: Route,
    revision_id: Revision,
    title: String,
    lines: usize,
    characters: usize,
    headings: Vec<Section>,
}

pub fn report(snapshot: &Snapshot) -> Result<Report> {
    let view = Rendered::of(&snapshot.tree);
    let outline = Outline {
        doc_id: snapshot.document.clone(),
        route: Route::Blocks,
        revision_id: snapshot.revision,
        title: snapshot.tree.title.to_string(),
        lines: view.markdown.lines().count(),
        characters: view.markdown.chars().count(),
        headings: view.outline(),
    };
    Ok(Report::new(&outline)?.with_pretty(move |text| {
        let Outline { title, revision_id, lines, characters, headings, .. } = outline;
        text.line(&format!("{title}: revision {revision_id}, {lines} lines, {characters} characters"));
        let row = |section: Section| {
            vec![
                format!("{}-{}", section.line, section.end_line),
                section.characters.to_string(),
                section.heading,
            ]
        };
        if !headings.is_empty() {
            text.table(&["lines", "characters", "heading"], headings.into_iter().map(row).collect());
        }
    }))
}
