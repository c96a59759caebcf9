//! Where in a document a comment goes. Each kind of document has its own spelling of `--block-id`.

use std::fmt;

use serde::Serialize;

use crate::document::Refusal;

/// The kinds of document that take comments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Commentable {
    Doc,
    Docx,
    File,
    Sheet,
    Slides,
    Bitable,
}

impl Commentable {
    const ALL: [Commentable; 6] = [
        Commentable::Doc,
        Commentable::Docx,
        Commentable::File,
        Commentable::Sheet,
        Commentable::Slides,
        Commentable::Bitable,
    ];

    pub fn named(name: &str) -> Option<Commentable> {
        let name = if name == "base" { "bitable" } else { name };
        Commentable::ALL.into_iter().find(|target| target.name() == name)
    }

    pub fn name(self) -> &'static str {
        match self {
            Commentable::Doc => "doc",
            Commentable::Docx => "docx",
            Commentable::File => "file",
            Commentable::Sheet => "sheet",
            Commentable::Slides => "slides",
            Commentable::Bitable => "bitable",
        }
    }
}

/// The location flag that was typed, if any.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Location<'a> {
    Whole,
    Block(&'a str),
    Selection(&'a str),
}

/// A location that suits its target.
#[derive(Debug, PartialEq, Eq)]
pub enum CommentSite<'a> {
    Whole,
    At(Anchor),
    /// The service must first find the block that holds this text.
    Selection(&'a str),
}

/// An anchor as it is sent.
#[derive(Debug, PartialEq, Eq, Serialize)]
#[serde(untagged)]
pub enum Anchor {
    Block { block_id: String },
    Cell { block_id: String, sheet_col: u32, sheet_row: u32 },
    Slide { block_id: String, slide_block_type: String },
    Record { block_id: String, base_record_id: String, base_view_id: String },
}

pub fn place(target: Commentable, location: Location<'_>) -> Result<CommentSite<'_>, BadLocation> {
    let anchor = match (target, location) {
        (Commentable::Doc | Commentable::Docx | Commentable::File, Location::Whole) => {
            return Ok(CommentSite::Whole);
        }
        (Commentable::Docx, Location::Selection(text)) => return Ok(CommentSite::Selection(text)),
        (_, Location::Whole) => return Err(BadLocation::Missing(target)),
        (_, Location::Selection(_)) => {
            return Err(BadLocation::Unsupported(target, "--selection-with-ellipsis"));
        }
        (Commentable::Doc | Commentable::File, _) => {
            return Err(BadLocation::Unsupported(target, "--block-id"));
        }
        (Commentable::Docx, Location::Block(id)) => part(id).map(|block_id| Anchor::Block { block_id }),
        (Commentable::Sheet, Location::Block(id)) => cell(id),
        (Commentable::Slides, Location::Block(id)) => slide(id),
        (Commentable::Bitable, Location::Block(id)) => record(id),
    };
    anchor.map(CommentSite::At).ok_or(BadLocation::Malformed(target))
}

fn part(text: &str) -> Option<String> {
    Some(text.trim().to_owned()).filter(|text| !text.is_empty())
}

fn cell(id: &str) -> Option<Anchor> {
    let (sheet, cell) = id.split_once('!')?;
    let cell = cell.trim().to_ascii_uppercase();
    let (letters, digits) = cell.split_at(cell.find(|digit: char| digit.is_ascii_digit())?);
    let column = letters.bytes().try_fold(0_i32, |column, letter| {
        let value = letter.is_ascii_uppercase().then(|| letter - b'A' + 1)?;
        column.checked_mul(26)?.checked_add(value.into())
    })?;
    let zero_based = |number: i32| u32::try_from(number - 1).ok();
    Some(Anchor::Cell {
        block_id: part(sheet)?,
        sheet_col: zero_based(column)?,
        sheet_row: zero_based(digits.parse().ok()?)?,
    })
}

fn slide(id: &str) -> Option<Anchor> {
    let (kind, block) = id.split_once('!')?;
    Some(Anchor::Slide { block_id: part(block)?, slide_block_type: part(kind)? })
}

fn record(id: &str) -> Option<Anchor> {
    let parts: Vec<_> = id.split('!').map(part).collect::<Option<_>>()?;
    let [block_id, base_record_id, base_view_id] = parts.try_into().ok()?;
    Some(Anchor::Record { block_id, base_record_id, base_view_id })
}

#[derive(Debug, PartialEq, Eq)]
pub enum BadLocation {
    Missing(Commentable),
    Unsupported(Commentable, &'static str),
    Malformed(Commentable),
}

impl fmt::Display for BadLocation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            BadLocation::Missing(target) => write!(f, "a {} comment requires --block-id", target.name()),
            BadLocation::Unsupported(target, flag) => {
                write!(f, "a {} comment cannot take {flag}", target.name())
            }
            BadLocation::Malformed(target) => {
                write!(f, "--block-id is not valid for a {} comment", target.name())
            }
        }
    }
}

impl Refusal for BadLocation {
    fn flag(&self) -> &'static str {
        match self {
            BadLocation::Unsupported(_, flag) => flag,
            _ => "--block-id",
        }
    }

    fn hint(&self) -> String {
        let (BadLocation::Missing(target)
        | BadLocation::Unsupported(target, _)
        | BadLocation::Malformed(target)) = self;
        match target {
            Commentable::Doc | Commentable::File => {
                "only the whole of it can be commented on: use --full-comment"
            }
            Commentable::Docx => {
                "use --block-id ID, with an id from `larkferry docs +fetch --detail with-ids`"
            }
            Commentable::Sheet => "use --block-id 'SHEET!CELL', such as 'a281f9!D6'",
            Commentable::Slides => "use --block-id 'KIND!ID', such as 'img!bPk'",
            Commentable::Bitable => "use --block-id 'TABLE!RECORD!VIEW', such as 'tbl1!rec1!vew1'",
        }
        .to_owned()
    }
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;

    fn anchor(target: Commentable, id: &str) -> Option<Value> {
        match place(target, Location::Block(id)) {
            Ok(CommentSite::At(anchor)) => Some(json!(anchor)),
            other => {
                assert_eq!(other, Err(BadLocation::Malformed(target)));
                None
            }
        }
    }

    #[test]
    fn cells_are_counted_from_zero() {
        for (id, column, row) in [("s!D6", 3, 5), ("s!a1", 0, 0), ("s!AA10", 26, 9), ("s! zZ2 ", 701, 1)] {
            assert_eq!(
                anchor(Commentable::Sheet, id),
                Some(json!({"block_id": "s", "sheet_col": column, "sheet_row": row}))
            );
        }
        for id in [
            "D6",
            "!D6",
            "s!",
            "s!D",
            "s!6",
            "s!D0",
            "s!D-1",
            "s!D6x",
            "s!é1",
            "s!ZZZZZZZZ1",
            "s!A9999999999",
        ] {
            assert_eq!(anchor(Commentable::Sheet, id), None, "{id}");
        }
    }

    #[test]
    fn slides_split_once_and_records_twice() {
        assert_eq!(
            anchor(Commentable::Slides, "img!x!1"),
            Some(json!({"block_id": "x!1", "slide_block_type": "img"}))
        );
        assert_eq!(
            anchor(Commentable::Bitable, "t!r!v"),
            Some(json!({"block_id": "t", "base_record_id": "r", "base_view_id": "v"}))
        );
        for id in ["x", "! !", "t! !v", "t!r!v!x"] {
            assert_eq!(anchor(Commentable::Bitable, id), None, "{id}");
        }
        assert_eq!(anchor(Commentable::Slides, "img! "), None);
    }

    #[test]
    fn each_target_takes_only_its_own_locations() {
        for target in Commentable::ALL {
            let whole = matches!(target, Commentable::Doc | Commentable::Docx | Commentable::File);
            assert_eq!(place(target, Location::Whole).is_ok(), whole, "{target:?}");
            assert_eq!(
                place(target, Location::Selection("a")).is_ok(),
                target == Commentable::Docx,
                "{target:?}"
            );
        }
        let refused = Err(BadLocation::Unsupported(Commentable::File, "--block-id"));
        assert_eq!(place(Commentable::File, Location::Block("b")), refused);
    }
}
