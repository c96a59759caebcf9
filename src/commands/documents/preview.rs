//! `--preview` and `--expect-matches`: matching an edit against the fetched document before any write.

use serde::Serialize;
use serde_json::json;

use super::request::{Request, Write};
use crate::cli::Args;
use crate::cli::table::documents::{EXPECT_MATCHES, PREVIEW};
use crate::docs::edit::{Edit, Mode};
use crate::docs::preview::{self, Fetched, Form, Preview};
use crate::docs::tidy::tidy;
use crate::error::{Error, Kind, Result};
use crate::lark::Client;
use crate::lark::documents::v1::Paging;
use crate::lark::documents::v2::{Fetch, Format, Update};
use crate::output::{Colour, Report, Text};

pub struct Check {
    edit: Edit,
    pub is_preview: bool,
    expected_matches: Option<usize>,
}

impl Check {
    /// `None` if neither flag was given.
    pub fn from_flags(args: &Args, write: &Write) -> Result<Option<Check>> {
        let is_preview = args.switch(&PREVIEW);
        let expected_matches = args.number(&EXPECT_MATCHES, 0..=u32::MAX as usize)?;
        let flag = match (is_preview, expected_matches) {
            (false, None) => return Ok(None),
            (true, _) => PREVIEW,
            (false, Some(_)) => EXPECT_MATCHES,
        };
        let edit = write.as_text_edit().ok_or_else(|| {
            Error::invalid(&flag, format!("{flag} works on Markdown text, not on XML or block ids"))
                .with_hint("use it with --mode, or with --command str_replace and --doc-format markdown")
        })?;
        if expected_matches.is_some() && edit.selection.is_none() {
            let message = format!("{EXPECT_MATCHES} counts a selection, and {} has none", edit.mode);
            return Err(Error::invalid(EXPECT_MATCHES, message).with_hint(format!("drop {EXPECT_MATCHES}")));
        }
        if !is_preview && expected_matches > Some(1) && edit.mode != Mode::ReplaceAll {
            let message = format!("{} edits one place, so {EXPECT_MATCHES} cannot be over 1", edit.mode);
            return Err(Error::invalid(EXPECT_MATCHES, message)
                .with_hint("narrow the selection, or use --mode replace_all"));
        }
        Ok(Some(Check { edit, is_preview, expected_matches }))
    }

    pub fn counts(&self) -> bool {
        self.expected_matches.is_some()
    }

    pub fn verify_count(&self, document: &Fetched) -> Result<()> {
        let Some(expected) = self.expected_matches else { return Ok(()) };
        if document.partial {
            let message = "the service sent only part of the document, so the matches cannot be counted; \
                           nothing was written";
            return Err(Error::invalid(EXPECT_MATCHES, message).with_hint(format!(
                "read it with docs +fetch --offset, then edit without {EXPECT_MATCHES}"
            )));
        }
        // The service matches the text that it holds, in which the clean-up may have hidden a match.
        let count_in = |text: &str| preview::find(&self.edit, text).len();
        let count = match &document.form {
            Form::Tidied { from } => count_in(&document.markdown).max(count_in(from)),
            Form::Titled => count_in(&document.markdown),
        };
        if count == expected {
            return Ok(());
        }
        let message = format!("the selection matches {count} time(s), not {expected}; nothing was written");
        Err(Error::invalid(EXPECT_MATCHES, message)
            .with_hint(format!("{PREVIEW} in place of {EXPECT_MATCHES} shows each match"))
            .with_detail(&json!({"expected_matches": expected, "match_count": count})))
    }

    /// The failure of a write that the service says it made in another number of places.
    pub fn miscount(&self, replaced: u64) -> Option<Error> {
        let expected = self.expected_matches.filter(|&expected| expected as u64 != replaced)?;
        let message = format!("the edit was made, but in {replaced} place(s), not {expected}");
        Some(
            Error::new(Kind::PartialFailure, message)
                .with_hint("read the document, and do not send the edit again"),
        )
    }

    pub fn report(&self, doc_id: &str, document: &Fetched) -> Result<Report> {
        #[derive(Serialize)]
        struct Data<'a> {
            doc_id: &'a str,
            #[serde(flatten)]
            preview: &'a Preview,
        }
        let preview = preview::preview(&self.edit, document);
        Ok(Report::new(&Data { doc_id, preview: &preview })?.with_pretty(move |text| render(&preview, text)))
    }
}

/// The document as `docs +fetch` would print it on the write's route.
pub fn fetch(client: &Client, request: &Request) -> Result<Fetched> {
    Ok(match &request.write {
        Write::V1(_) => {
            let page = client.fetch_v1(request.doc.typed, Paging::default())?;
            let (markdown, partial) = (tidy(&page.markdown), page.has_more());
            Fetched { markdown, form: Form::Tidied { from: page.markdown }, partial }
        }
        Write::Translated(_, update) | Write::V2(update) => {
            let document = client.fetch_v2(&request.doc.token, &markdown_fetch(update))?;
            Fetched { markdown: document.content, form: Form::Titled, partial: false }
        }
    })
}

pub fn markdown_fetch(update: &Update) -> Fetch {
    let revision_id = update.revision_id.filter(|&revision| revision > 0);
    Fetch { format: Format::Markdown, revision_id, ..Fetch::default() }
}

fn render(preview: &Preview, text: &mut Text) {
    text.line(&format!("{}: {}", preview.mode, preview.note));
    if let Some(title) = &preview.new_title {
        text.line(&format!("new title: {title}"));
    }
    for found in &preview.matches {
        let first_line = found.snippet.lines().next().unwrap_or_default();
        text.marked(Colour::Yellow, &format!("{}-{}:", found.start_line, found.end_line), first_line);
    }
    for line in preview.diff.iter().flat_map(|diff| diff.lines()) {
        match line.chars().next() {
            Some('+') => text.coloured_line(Colour::Green, line),
            Some('-') => text.coloured_line(Colour::Red, line),
            Some('@') => text.coloured_line(Colour::Cyan, line),
            _ => text.line(line),
        }
    }
}
