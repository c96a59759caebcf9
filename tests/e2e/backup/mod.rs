//! Online documents and wikis in a pull.

mod copies;
mod exports;
mod reuse;
mod status;
mod titles;
mod wikis;

const ALL: [&str; 2] = ["--export", "all"];
const MARKDOWN: [&str; 2] = ["--export", "docx=md"];
