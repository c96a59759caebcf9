//! Which `--mode` edits the v2 route can make in one call, and how to make the others by hand.
//!
//! The others work on whole blocks there, and a guess at where a block ends could destroy text.

use std::fmt;

use super::Refusal;
use super::edit::{Edit, Mode};
use super::selection::Selection;

const FIND_IDS: &str = "find the block ids with `larkferry docs +fetch --doc DOC --detail with-ids`";

/// An edit that is one v2 command.
#[derive(Debug, PartialEq, Eq)]
pub enum Direct<'a> {
    Append(&'a str),
    Overwrite(&'a str),
    /// Empty content deletes the pattern.
    Replace {
        pattern: &'a str,
        content: &'a str,
    },
}

pub fn to_v2(edit: &Edit) -> Result<Direct<'_>, Indirect> {
    if edit.new_title.is_some() {
        return Err(Indirect::NewTitle);
    }
    match (edit.mode, edit.selection.as_ref().and_then(Selection::as_literal)) {
        (Mode::Append, _) => Ok(Direct::Append(&edit.markdown)),
        (Mode::Overwrite, _) => Ok(Direct::Overwrite(&edit.markdown)),
        (Mode::ReplaceRange, Some(pattern)) => Ok(Direct::Replace { pattern, content: &edit.markdown }),
        (Mode::DeleteRange, Some(pattern)) => Ok(Direct::Replace { pattern, content: "" }),
        (Mode::ReplaceRange, None) => Err(Indirect::ReplaceBlocks),
        (Mode::DeleteRange, None) => Err(Indirect::DeleteBlocks),
        (Mode::InsertAfter, _) => Err(Indirect::InsertAfter),
        (Mode::InsertBefore, _) => Err(Indirect::InsertBefore),
        (Mode::ReplaceAll, _) => Err(Indirect::ReplaceAll),
    }
}

#[derive(Debug, PartialEq, Eq)]
pub enum Indirect {
    ReplaceBlocks,
    DeleteBlocks,
    InsertAfter,
    InsertBefore,
    ReplaceAll,
    NewTitle,
}

impl fmt::Display for Indirect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let what = match self {
            Indirect::ReplaceBlocks => "--mode replace_range with a title, a range or several lines",
            Indirect::DeleteBlocks => "--mode delete_range with a title, a range or several lines",
            Indirect::InsertAfter => "--mode insert_after",
            Indirect::InsertBefore => "--mode insert_before",
            Indirect::ReplaceAll => "--mode replace_all",
            Indirect::NewTitle => "--new-title",
        };
        write!(f, "{what} has no direct form on the v2 route")
    }
}

impl Refusal for Indirect {
    fn flag(&self) -> &'static str {
        if *self == Indirect::NewTitle { "--new-title" } else { "--mode" }
    }

    fn hint(&self) -> String {
        match self {
            Indirect::ReplaceBlocks => format!(
                "{FIND_IDS}, then replace whole blocks with --command block_replace --start-block-id FIRST \
                 --end-block-id LAST --doc-format markdown --content TEXT"
            ),
            Indirect::DeleteBlocks => format!(
                "{FIND_IDS}, then delete whole blocks with --command block_delete --start-block-id FIRST \
                 --end-block-id LAST"
            ),
            Indirect::InsertAfter => format!(
                "{FIND_IDS}, then use --command block_insert_after --block-id ID --doc-format markdown \
                 --content TEXT with the selection's last block"
            ),
            Indirect::InsertBefore => format!(
                "{FIND_IDS}, then use --command block_insert_after --block-id ID --doc-format markdown \
                 --content TEXT with the block before the selection, or 0 for the top"
            ),
            Indirect::ReplaceAll => {
                "run --command str_replace --pattern OLD --content NEW once for each place, \
                                     with enough text around it to be unique; the series is not atomic"
                    .to_owned()
            }
            Indirect::NewTitle => "rename separately: larkferry api PATCH /open-apis/drive/v1/files/TOKEN \
                                   --params '{\"type\":\"docx\"}' --data '{\"new_title\":\"TITLE\"}'"
                .to_owned(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_whole_document_modes_and_one_line_of_exact_text_translate() {
        let text = |text: &str| Some(Selection::Text(text.into()));
        let cases = [
            (Mode::Append, None, Ok(Direct::Append("new"))),
            (Mode::Overwrite, None, Ok(Direct::Overwrite("new"))),
            (Mode::ReplaceRange, text("old"), Ok(Direct::Replace { pattern: "old", content: "new" })),
            (Mode::DeleteRange, text("old"), Ok(Direct::Replace { pattern: "old", content: "" })),
            (Mode::ReplaceRange, text("a...b"), Err(Indirect::ReplaceBlocks)),
            (Mode::ReplaceRange, text(r"a\.\.\.b"), Err(Indirect::ReplaceBlocks)),
            (Mode::DeleteRange, text("a\nb"), Err(Indirect::DeleteBlocks)),
            (Mode::DeleteRange, Some(Selection::Title("# A".into())), Err(Indirect::DeleteBlocks)),
            (Mode::InsertAfter, text("old"), Err(Indirect::InsertAfter)),
            (Mode::InsertBefore, text("old"), Err(Indirect::InsertBefore)),
            (Mode::ReplaceAll, text("old"), Err(Indirect::ReplaceAll)),
        ];
        for (mode, selection, expected) in cases {
            assert_eq!(to_v2(&Edit::new(mode, "new", selection)), expected);
        }
    }

    #[test]
    fn a_new_title_is_a_call_of_its_own() {
        let edit = Edit { new_title: Some("T".into()), ..Edit::new(Mode::Append, "new", None) };
        assert_eq!(to_v2(&edit), Err(Indirect::NewTitle));
    }
}
