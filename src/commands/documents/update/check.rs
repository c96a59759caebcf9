//! `--preview` and `--expect-matches`: what is to be looked at before any write.

use serde_json::json;

use crate::cli::Args;
use crate::cli::table::documents::text::{EXPECT_MATCHES, PREVIEW};
use crate::document::edit::{Edit, Mode};
use crate::document::routes::preview::{self, Fetched, Form};
use crate::error::{Error, ErrorKind, Result};

#[derive(Clone, Copy)]
pub struct Check {
    pub is_preview: bool,
    expected_matches: Option<usize>,
}

impl Check {
    /// `edit` is absent for a write that is not one of Markdown text.
    pub fn from_flags(args: &Args, edit: Option<&Edit>) -> Result<Check> {
        let is_preview = args.switch(&PREVIEW);
        let expected_matches = args.number(&EXPECT_MATCHES, 0..=u32::MAX as usize)?;
        let check = Check { is_preview, expected_matches };
        if !check.reads() {
            return Ok(check);
        }
        let edit = edit.ok_or_else(|| {
            let flag = if is_preview { PREVIEW } else { EXPECT_MATCHES };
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
        Ok(check)
    }

    /// Whether the document must be fetched first.
    pub fn reads(self) -> bool {
        self.is_preview || self.counts()
    }

    pub fn counts(self) -> bool {
        self.expected_matches.is_some()
    }

    /// What a dry run says that the command does on v1 or v2.
    pub fn description(self) -> &'static str {
        if self.counts() {
            "Fetch the document and count the matches, then edit it."
        } else {
            "Edit the document."
        }
    }

    pub fn verify(self, count: usize) -> Result<()> {
        let Some(expected) = self.expected_matches.filter(|&expected| expected != count) else {
            return Ok(());
        };
        let message = format!("the selection matches {count} time(s), not {expected}; nothing was written");
        Err(Error::invalid(EXPECT_MATCHES, message)
            .with_hint(format!("{PREVIEW} in place of {EXPECT_MATCHES} shows each match"))
            .with_detail(&json!({"expected_matches": expected, "match_count": count})))
    }

    /// For the routes on which the service does the matching.
    pub fn verify_in(self, edit: &Edit, document: &Fetched) -> Result<()> {
        if !self.counts() {
            return Ok(());
        } else if document.partial {
            let message = "the service sent only part of the document, so the matches cannot be counted; \
                           nothing was written";
            return Err(
                Error::invalid(EXPECT_MATCHES, message).with_hint("--api-version blocks reads all of it")
            );
        }
        // The service matches the text that it holds, in which the clean-up may have hidden a match.
        let count_in = |text: &str| preview::find(edit, text).len();
        self.verify(match &document.form {
            Form::Tidied { from } => count_in(&document.markdown).max(count_in(from)),
            Form::Titled => count_in(&document.markdown),
        })
    }

    /// The failure of a write that the service says it made in another number of places.
    pub fn miscount(self, replaced: u64) -> Option<Error> {
        let expected = self.expected_matches.filter(|&expected| expected as u64 != replaced)?;
        let message = format!("the edit was made, but in {replaced} place(s), not {expected}");
        Some(
            Error::new(ErrorKind::PartialFailure, message)
                .with_hint("read the document, and do not send the edit again"),
        )
    }
}
