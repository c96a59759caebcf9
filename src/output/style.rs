//! How the output is to look, as the flags and the environment say.

use serde::Deserialize;

use super::Filter;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Format {
    Json,
    Pretty,
    // These three are for reports that have rows. Any other report is printed as JSON.
    Table,
    Ndjson,
    Csv,
}

#[derive(Default)]
pub struct Style {
    /// `None` if none was asked for. A report is then JSON, and an error on a terminal is text.
    pub format: Option<Format>,
    pub filter: Option<Filter>,
    pub quiet: bool,
    /// Whether the environment allows colour. It is used only on a terminal.
    pub colour: bool,
}
