//! Something wrong at one place in a file.

use std::fmt::{self, Display};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem {
    /// From the root. An included file, or the navigation, may lie outside it.
    pub file: String,
    /// Absent if the fault is the whole file's.
    pub line: Option<usize>,
    pub text: String,
}

impl Problem {
    pub fn at(file: impl Display, line: usize, text: impl Display) -> Problem {
        Problem { file: file.to_string(), line: Some(line), text: text.to_string() }
    }

    pub fn of_file(file: impl Display, text: impl Display) -> Problem {
        Problem { file: file.to_string(), line: None, text: text.to_string() }
    }
}

impl Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line {
            Some(line) => write!(f, "{}:{line}: {}", self.file, self.text),
            None => write!(f, "{}: {}", self.file, self.text),
        }
    }
}
