//! Selections that no edit is made for, and the lines that help to mend them.

use std::collections::HashSet;
use std::fmt;
use std::ops::Range;

use crate::document::Refusal;
use crate::document::edit::matches::{self, Match};
use crate::document::edit::selection::Selection;

const MAX_CANDIDATES: usize = 10;
const MAX_NEAREST: usize = 3;

#[derive(Debug)]
pub struct BadSelection {
    /// The matches at fault or, if there are none, the lines that come nearest.
    pub candidates: Vec<Match>,
    pub(super) fault: Fault,
    is_title: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    NoMatch,
    Several(usize),
    /// With the name of the container.
    CrossesEdge(&'static str),
    DoesNotFit(&'static str),
    TooLarge(usize),
    NotRows {
        columns: usize,
    },
    RowInCell,
}

impl BadSelection {
    pub(super) fn new(
        selection: Option<&Selection>,
        fault: Fault,
        ranges: &[Range<usize>],
        markdown: &str,
    ) -> BadSelection {
        let candidates = matches::list(&ranges[..ranges.len().min(MAX_CANDIDATES)], markdown);
        BadSelection { candidates, fault, is_title: matches!(selection, Some(Selection::Title(_))) }
    }

    /// Likeness is the number of pairs of letters in common, which forgives case, quotes and slips.
    pub(super) fn nearest(selection: &Selection, markdown: &str) -> BadSelection {
        let is_title = matches!(selection, Selection::Title(_));
        let wanted: HashSet<_> = letter_pairs(selection.typed()).collect();
        let (mut scored, mut start) = (Vec::new(), 0);
        for line in markdown.split('\n') {
            let shared =
                letter_pairs(line).filter(|pair| wanted.contains(pair)).collect::<HashSet<_>>().len();
            if if is_title { line.starts_with('#') } else { 3 * shared > wanted.len() } {
                scored.push((std::cmp::Reverse(shared), line.len(), start));
            }
            start += line.len() + 1;
        }
        let mut ranges: Vec<Range<usize>> = Vec::new();
        while ranges.len() < MAX_NEAREST
            && let Some(best) = (0..scored.len()).min_by_key(|&index| scored[index])
        {
            let (_, length, start) = scored.swap_remove(best);
            ranges.push(start..start + length);
        }
        let candidates = ranges.iter().flat_map(|range| matches::list(std::slice::from_ref(range), markdown));
        BadSelection { candidates: candidates.collect(), fault: Fault::NoMatch, is_title }
    }
}

fn letter_pairs(text: &str) -> impl Iterator<Item = (char, char)> {
    let letters = text.chars().filter(|character| character.is_alphanumeric()).flat_map(char::to_lowercase);
    letters.clone().zip(letters.skip(1))
}

impl fmt::Display for BadSelection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.fault {
            Fault::NoMatch if self.is_title => f.write_str("the document has no such heading"),
            Fault::NoMatch => f.write_str("the selection matches nothing in the document"),
            Fault::Several(count) => write!(f, "the selection matches {count} places, and must match one"),
            Fault::CrossesEdge(container) => write!(f, "the selection crosses the edge of a {container}"),
            Fault::DoesNotFit(container) => {
                write!(f, "the selection is in a {container}, which cannot hold all the blocks of --markdown")
            }
            Fault::TooLarge(count) => write!(f, "--markdown is too large to be written in {count} places"),
            Fault::NotRows { columns } => {
                write!(
                    f,
                    "each row of this table has {columns} cell(s), and --markdown would make one that has not"
                )
            }
            Fault::RowInCell => {
                f.write_str("the selection is inside one cell, but --markdown is a whole row")
            }
        }
    }
}

impl Refusal for BadSelection {
    fn flag(&self) -> &'static str {
        match self.fault {
            Fault::NotRows { .. } => "--markdown",
            _ if self.is_title => "--selection-by-title",
            _ => "--selection-with-ellipsis",
        }
    }

    fn hint(&self) -> String {
        match self.fault {
            Fault::NoMatch if self.is_title => "give the heading as `docs +fetch` prints it, with as many #",
            Fault::NoMatch => {
                "copy the text from `docs +fetch --api-version blocks`, with the same capitals and quotation marks, \
                 and with all of any address or id"
            }
            Fault::Several(_) if self.is_title => "select one of them with --selection-with-ellipsis",
            Fault::Several(_) | Fault::TooLarge(_) => "add some of the words around the one that you mean",
            Fault::CrossesEdge(_) => "select text inside it, or a range that takes in all of it",
            Fault::DoesNotFit("caption") => "to replace the image, select its whole line",
            Fault::DoesNotFit(_) => "select text outside it",
            Fault::NotRows { .. } => r"write each row on one line, as in `| a | b |`, with \| for a pipe in a cell",
            Fault::RowInCell => "select the whole row as `docs +fetch` prints it, or give only the cell's new text",
        }
        .to_owned()
    }
}
