//! Markdown that cannot become a document.

use std::fmt;

use crate::document::tree::{Block, BlockKind, MAX_DEPTH};

pub const MAX_FILE_BYTES: usize = 20_000_000;
pub const MAX_TITLE_CHARACTERS: usize = 800;
pub const MAX_TEXT_UNITS: usize = 100_000;
const MAX_EQUATION_CHARACTERS: usize = 10_000;
pub const MAX_BLOCKS: usize = 40_000;
pub const MAX_COLUMNS: usize = 100;
pub const MAX_CELLS: usize = 2_000;

#[derive(Debug, PartialEq, Eq)]
pub struct BadMarkdown {
    /// Absent if the fault is the whole file's.
    pub line: Option<usize>,
    pub(super) problem: Problem,
}

#[derive(Debug, PartialEq, Eq)]
pub enum Problem {
    TooLarge,
    NotUtf8,
    Utf16,
    Nul,
    /// With what the YAML parser says.
    FrontMatter(String),
    TooDeep,
    ManyBlocks,
    /// The parser copies only so many bytes from reference definitions, and then takes links for text.
    ManyReferences,
    LongTitle(usize),
    LongText(usize),
    LongEquation(usize),
    WideTable(usize),
    LargeTable(usize),
}

pub fn check(blocks: &[Block]) -> Result<(), BadMarkdown> {
    let fault = |block: &Block| Some(BadMarkdown { problem: problem(block)?, line: block.line() });
    Block::walk_all(blocks).find_map(fault).map_or(Ok(()), Err)
}

fn problem(block: &Block) -> Option<Problem> {
    if let BlockKind::Table { columns } = block.kind {
        return of_table(columns, block.children.len());
    }
    let runs = || block.text.runs.iter();
    let units = runs().map(|run| run.text.encode_utf16().count()).sum();
    let equation = runs().filter(|run| run.style.maths).map(|run| run.text.chars().count()).max();
    let long_equation =
        equation.filter(|&length| length > MAX_EQUATION_CHARACTERS).map(Problem::LongEquation);
    long_equation.or((units > MAX_TEXT_UNITS).then_some(Problem::LongText(units)))
}

pub fn of_table(columns: usize, rows: usize) -> Option<Problem> {
    let wide = (columns > MAX_COLUMNS).then_some(Problem::WideTable(columns));
    wide.or((columns * rows > MAX_CELLS).then_some(Problem::LargeTable(columns * rows)))
}

impl BadMarkdown {
    pub fn hint(&self) -> &'static str {
        match self.problem {
            Problem::ManyReferences => {
                "write some of those links in place, as [text](address), or split the file"
            }
            Problem::TooLarge | Problem::ManyBlocks => "split it into several files, or exclude it",
            Problem::NotUtf8 | Problem::Utf16 => "save it as UTF-8",
            Problem::Nul => "remove the character, or exclude the file if it is not text",
            Problem::FrontMatter(_) => {
                "correct it; a value that holds a colon or starts with a mark needs quotes"
            }
            Problem::TooDeep => "flatten the lists or quotes there",
            Problem::LongTitle(_) => "shorten the title",
            Problem::LongText(_) => "split it into several paragraphs or code blocks",
            Problem::LongEquation(_) => "split the equation",
            Problem::WideTable(_) | Problem::LargeTable(_) => "split it into several tables",
        }
    }
}

impl fmt::Display for BadMarkdown {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(line) = self.line {
            write!(f, "line {line}: ")?;
        }
        let (what, count, unit, limit) = match self.problem {
            Problem::TooLarge => return write!(f, "the file is over {} MB", MAX_FILE_BYTES / 1_000_000),
            Problem::NotUtf8 => return f.write_str("the text is not UTF-8"),
            Problem::Utf16 => return f.write_str("the text is UTF-16, not UTF-8"),
            Problem::Nul => return f.write_str("the text holds a NUL character"),
            Problem::FrontMatter(ref fault) => return write!(f, "the front matter is not YAML: {fault}"),
            Problem::TooDeep => return write!(f, "blocks are nested more than {MAX_DEPTH} deep"),
            Problem::ManyBlocks => {
                return write!(
                    f,
                    "the file has more than {MAX_BLOCKS} blocks, which is all that a document takes"
                );
            }
            Problem::ManyReferences => return f.write_str(
                "the reference links up to here stand for addresses that are longer, together, than the file",
            ),
            Problem::LongTitle(count) => ("title", count, "characters", MAX_TITLE_CHARACTERS),
            Problem::LongText(count) => ("paragraph or code block", count, "characters", MAX_TEXT_UNITS),
            Problem::LongEquation(count) => ("equation", count, "characters", MAX_EQUATION_CHARACTERS),
            Problem::WideTable(count) => ("table", count, "columns", MAX_COLUMNS),
            Problem::LargeTable(count) => ("table", count, "cells", MAX_CELLS),
        };
        write!(f, "the {what} has {count} {unit}, and the service takes at most {limit}")
    }
}
