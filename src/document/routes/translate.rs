//! Which `--mode` edits the v2 route can make in one call. The others go through the block API.

use crate::document::edit::selection::Selection;
use crate::document::edit::{Edit, Mode};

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

pub fn direct(edit: &Edit) -> Option<Direct<'_>> {
    match (edit.mode, edit.selection.as_ref().and_then(Selection::as_literal)) {
        _ if edit.new_title.is_some() => None,
        (Mode::Append, _) => Some(Direct::Append(&edit.markdown)),
        (Mode::Overwrite, _) => Some(Direct::Overwrite(&edit.markdown)),
        (Mode::ReplaceRange, Some(pattern)) => Some(Direct::Replace { pattern, content: &edit.markdown }),
        (Mode::DeleteRange, Some(pattern)) => Some(Direct::Replace { pattern, content: "" }),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_whole_document_modes_and_one_line_of_exact_text_translate() {
        let text = |text: &str| Some(Selection::Text(text.into()));
        let cases = [
            (Mode::Append, None, Some(Direct::Append("new"))),
            (Mode::Overwrite, None, Some(Direct::Overwrite("new"))),
            (Mode::ReplaceRange, text("old"), Some(Direct::Replace { pattern: "old", content: "new" })),
            (Mode::DeleteRange, text("old"), Some(Direct::Replace { pattern: "old", content: "" })),
            (Mode::ReplaceRange, text("a...b"), None),
            (Mode::ReplaceRange, text(r"a\.\.\.b"), None),
            (Mode::DeleteRange, text("a\nb"), None),
            (Mode::DeleteRange, Some(Selection::Title("# A".into())), None),
            (Mode::InsertAfter, text("old"), None),
            (Mode::InsertBefore, text("old"), None),
            (Mode::ReplaceAll, text("old"), None),
        ];
        for (mode, selection, expected) in cases {
            assert_eq!(direct(&Edit::new(mode, "new", selection)), expected);
        }
    }

    #[test]
    fn a_new_title_is_a_call_of_its_own() {
        let edit = Edit { new_title: Some("T".into()), ..Edit::new(Mode::Append, "new", None) };
        assert_eq!(direct(&edit), None);
    }
}
