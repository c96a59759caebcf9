//! What `--preview` prints, on any route.

use serde::Serialize;

use crate::commands::documents::change::{print_diff, print_losses};
use crate::commands::documents::flags::Route;
use crate::document::Loss;
use crate::document::edit::Edit;
use crate::document::edit::matches::Match;
use crate::document::routes::preview::{self, Fetched, Preview};
use crate::error::Result;
use crate::output::{Colour, Report, Text};

#[derive(Serialize)]
pub struct Forecast {
    pub doc_id: String,
    /// Only for blocks, on which the diff is exact.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub route: Option<Route>,
    #[serde(flatten)]
    pub preview: Preview,
    /// The lines that come nearest to a selection that matches nothing.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub candidates: Vec<Match>,
    /// Those that the write would print.
    pub warnings: Vec<String>,
    pub would_destroy: Vec<Loss>,
}

impl Forecast {
    /// For v1 and v2, where the service does the matching and this is only our guess at it.
    pub fn advisory(doc_id: &str, edit: &Edit, document: &Fetched, warnings: Vec<String>) -> Forecast {
        Forecast {
            doc_id: doc_id.to_owned(),
            route: None,
            preview: preview::preview(edit, document),
            candidates: Vec::new(),
            warnings,
            would_destroy: preview::destroyed(edit, document),
        }
    }

    pub fn report(self) -> Result<Report> {
        Ok(Report::new(&self)?.with_pretty(move |text| self.render(text)))
    }

    fn render(&self, text: &mut Text) {
        let preview = &self.preview;
        text.line(&format!("{}: {}", preview.mode, preview.note));
        if let Some(title) = &preview.new_title {
            text.line(&format!("new title: {title}"));
        }
        for found in preview.matches.iter().chain(&self.candidates) {
            let first_line = found.snippet.lines().next().unwrap_or_default();
            text.marked(Colour::Yellow, &format!("{}-{}:", found.start_line, found.end_line), first_line);
        }
        self.warnings.iter().for_each(|warning| text.marked(Colour::Yellow, "warning:", warning));
        print_losses(text, "would destroy:", &self.would_destroy);
        print_diff(text, preview.diff.as_deref().unwrap_or_default());
    }
}
