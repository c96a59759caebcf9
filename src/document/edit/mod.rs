//! An edit in the terms of `--mode`: what to write, and where.

pub mod matches;
pub mod selection;

use std::fmt;

use crate::document::Refusal;
use selection::Selection;

use crate::document::markdown::MAX_TITLE_CHARACTERS;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Append,
    Overwrite,
    ReplaceRange,
    ReplaceAll,
    InsertBefore,
    InsertAfter,
    DeleteRange,
}

impl Mode {
    pub const ALL: [Mode; 7] = [
        Mode::Append,
        Mode::Overwrite,
        Mode::ReplaceRange,
        Mode::ReplaceAll,
        Mode::InsertBefore,
        Mode::InsertAfter,
        Mode::DeleteRange,
    ];

    pub const fn name(self) -> &'static str {
        match self {
            Mode::Append => "append",
            Mode::Overwrite => "overwrite",
            Mode::ReplaceRange => "replace_range",
            Mode::ReplaceAll => "replace_all",
            Mode::InsertBefore => "insert_before",
            Mode::InsertAfter => "insert_after",
            Mode::DeleteRange => "delete_range",
        }
    }

    pub fn inserts(self) -> bool {
        matches!(self, Mode::InsertBefore | Mode::InsertAfter)
    }

    fn needs_selection(self) -> bool {
        !matches!(self, Mode::Append | Mode::Overwrite)
    }

    /// Whether `markdown` is too empty to be meant. `echo "$UNSET"` gives a line feed, and must not erase
    /// anything; a space can be a real replacement, but not a whole document.
    fn lacks_text(self, markdown: &str) -> bool {
        match self {
            Mode::DeleteRange => false,
            Mode::ReplaceRange | Mode::ReplaceAll => markdown.trim_matches(['\r', '\n']).is_empty(),
            _ => markdown.trim().is_empty(),
        }
    }
}

impl fmt::Display for Mode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// The flags of an edit as they were typed.
#[derive(Clone, Copy, Default)]
pub struct Draft<'a> {
    pub markdown: &'a str,
    pub selection_with_ellipsis: Option<&'a str>,
    pub selection_by_title: Option<&'a str>,
    pub new_title: Option<&'a str>,
    pub keep_heading: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edit {
    pub mode: Mode,
    pub markdown: String,
    /// Absent exactly when the mode acts on the whole document.
    pub selection: Option<Selection>,
    pub new_title: Option<String>,
    /// Only the body of the selected section is replaced or deleted.
    pub keep_heading: bool,
}

impl Edit {
    pub fn new(mode: Mode, markdown: &str, selection: Option<Selection>) -> Edit {
        Edit { mode, markdown: markdown.to_owned(), selection, new_title: None, keep_heading: false }
    }

    pub fn check(mode: Mode, draft: Draft) -> Result<Edit, BadEdit> {
        if mode.lacks_text(draft.markdown) {
            return Err(BadEdit::NoMarkdown(mode));
        }
        let selection = match (draft.selection_with_ellipsis, draft.selection_by_title) {
            (Some(_), Some(_)) => return Err(BadEdit::TwoSelections),
            (None, None) if mode.needs_selection() => return Err(BadEdit::NoSelection(mode)),
            (None, None) => None,
            _ if !mode.needs_selection() => return Err(BadEdit::NeedlessSelection(mode)),
            (Some(text), None) => Some(Selection::Text(text.to_owned())),
            (None, Some(title)) => Some(heading_line(title)?),
        };
        let title_length = draft.new_title.map_or(0, |title| title.chars().count());
        if title_length > MAX_TITLE_CHARACTERS {
            return Err(BadEdit::TitleTooLong(title_length));
        }
        let takes_away = matches!(mode, Mode::ReplaceRange | Mode::ReplaceAll | Mode::DeleteRange);
        if draft.keep_heading && !(takes_away && draft.selection_by_title.is_some()) {
            return Err(BadEdit::NoHeadingToKeep);
        }
        Ok(Edit {
            keep_heading: draft.keep_heading,
            new_title: draft.new_title.map(str::to_owned),

            ..Edit::new(mode, draft.markdown, selection)
        })
    }
}

fn heading_line(typed: &str) -> Result<Selection, BadEdit> {
    let title = typed.trim();
    if title.starts_with('#') && !title.contains(['\r', '\n']) {
        Ok(Selection::Title(title.to_owned()))
    } else {
        Err(BadEdit::NotAHeading)
    }
}

#[derive(Debug, PartialEq, Eq)]
pub enum BadEdit {
    NoMarkdown(Mode),
    TwoSelections,
    NoSelection(Mode),
    NeedlessSelection(Mode),
    NotAHeading,
    TitleTooLong(usize),
    NoHeadingToKeep,
}

impl fmt::Display for BadEdit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            BadEdit::NoMarkdown(mode) => {
                write!(f, "--mode {mode} requires --markdown, and it must not be empty")
            }
            BadEdit::TwoSelections => {
                f.write_str("--selection-with-ellipsis and --selection-by-title are mutually exclusive")
            }
            BadEdit::NoSelection(mode) => {
                write!(f, "--mode {mode} requires --selection-with-ellipsis or --selection-by-title")?;
                if *mode == Mode::ReplaceAll {
                    f.write_str("; to replace the whole body, use --mode overwrite")?;
                }
                Ok(())
            }
            BadEdit::NeedlessSelection(Mode::Overwrite) => {
                f.write_str("--mode overwrite replaces the whole document, so it takes no selection")
            }
            BadEdit::NeedlessSelection(mode) => {
                write!(f, "--mode {mode} writes at the end of the document, so it takes no selection")
            }
            BadEdit::NotAHeading => f.write_str(
                "--selection-by-title must be a single line that starts with #, such as \"## Plan\"",
            ),
            BadEdit::NoHeadingToKeep => {
                f.write_str("--keep-heading needs --selection-by-title and a mode that replaces or deletes")
            }
            BadEdit::TitleTooLong(length) => {
                write!(f, "--new-title has {length} characters; the limit is {MAX_TITLE_CHARACTERS}")
            }
        }
    }
}

impl Refusal for BadEdit {
    fn flag(&self) -> &'static str {
        match self {
            BadEdit::NoMarkdown(_) => "--markdown",
            BadEdit::TwoSelections | BadEdit::NoSelection(_) => "--selection-with-ellipsis",
            BadEdit::NotAHeading => "--selection-by-title",
            BadEdit::NeedlessSelection(_) => "--mode",
            BadEdit::TitleTooLong(_) => "--new-title",
            BadEdit::NoHeadingToKeep => "--keep-heading",
        }
    }

    fn hint(&self) -> String {
        match self {
            BadEdit::NoMarkdown(_) => {
                "give the text, @FILE, or - for standard input; to remove text, use --mode delete_range"
            }
            BadEdit::TwoSelections | BadEdit::NoSelection(_) | BadEdit::NotAHeading => {
                "give one of --selection-with-ellipsis \"first words...last words\" and \
                 --selection-by-title \"## Heading\""
            }
            BadEdit::NeedlessSelection(Mode::Overwrite) => {
                "--mode replace_range replaces only what is selected"
            }
            BadEdit::NeedlessSelection(_) => "--mode insert_after writes after what is selected",
            BadEdit::TitleTooLong(_) => "shorten the title",
            BadEdit::NoHeadingToKeep => "drop --keep-heading, or use --mode replace_range with a heading",
        }
        .to_owned()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: Draft = Draft {
        markdown: "new",
        selection_with_ellipsis: None,
        selection_by_title: None,
        new_title: None,
        keep_heading: false,
    };
    const SELECTED: Draft = Draft { selection_with_ellipsis: Some("old"), ..TEXT };

    #[test]
    fn the_first_fault_is_reported() {
        let long_title = "题".repeat(801);
        let cases = [
            (Mode::ReplaceAll, Draft { markdown: "", ..TEXT }, BadEdit::NoMarkdown(Mode::ReplaceAll)),
            (Mode::ReplaceAll, Draft { markdown: "\n", ..SELECTED }, BadEdit::NoMarkdown(Mode::ReplaceAll)),
            (Mode::Overwrite, Draft { markdown: " \n", ..TEXT }, BadEdit::NoMarkdown(Mode::Overwrite)),
            (Mode::Append, Draft { selection_by_title: Some("A"), ..SELECTED }, BadEdit::TwoSelections),
            (Mode::Append, SELECTED, BadEdit::NeedlessSelection(Mode::Append)),
            (Mode::DeleteRange, Draft::default(), BadEdit::NoSelection(Mode::DeleteRange)),
            (Mode::InsertAfter, Draft { selection_by_title: Some("A"), ..TEXT }, BadEdit::NotAHeading),
            (Mode::InsertAfter, Draft { selection_by_title: Some("# A\n# B"), ..TEXT }, BadEdit::NotAHeading),
            (Mode::Append, Draft { new_title: Some(&long_title), ..TEXT }, BadEdit::TitleTooLong(801)),
            (Mode::ReplaceRange, Draft { keep_heading: true, ..SELECTED }, BadEdit::NoHeadingToKeep),
        ];
        for (mode, draft, fault) in cases {
            assert_eq!(Edit::check(mode, draft), Err(fault));
        }
    }

    #[test]
    fn a_space_can_replace_text_and_a_title_can_have_800_characters() {
        let title = "题".repeat(800);
        let edit =
            Edit::check(Mode::ReplaceAll, Draft { markdown: " ", new_title: Some(&title), ..SELECTED });
        assert_eq!(edit.map(|edit| (edit.markdown, edit.new_title)), Ok((" ".into(), Some(title))));
    }

    #[test]
    fn only_replace_all_points_to_overwrite() {
        for mode in Mode::ALL {
            assert_eq!(
                BadEdit::NoSelection(mode).to_string().contains("use --mode overwrite"),
                mode == Mode::ReplaceAll
            );
        }
    }
}
