//! How work that never prints reaches the person who started it.

use std::fmt;

pub trait Observer: Send + Sync {
    /// One line on stderr, as given.
    fn note(&self, line: &str);

    fn warn(&self, message: &str) {
        self.note(&format!("warning: {message}"));
    }

    /// A call, a wait or a decision, for `--verbose`. The line is formatted only if it is shown.
    fn trace(&self, _line: fmt::Arguments) {}

    fn progress(&self, event: Progress);

    /// Shows a question and reads one line of stdin; `None` at the end of input.
    fn ask(&self, question: &str) -> Option<String>;

    /// Anything but a yes is a no.
    fn agrees(&self, question: &str) -> bool {
        let answer = self.ask(&format!("{question} [y/N]")).unwrap_or_default();
        matches!(answer.trim().to_lowercase().as_str(), "y" | "yes")
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Progress {
    /// Starts the counts afresh. `files` is 0 where the total is not known.
    Stage {
        name: &'static str,
        files: usize,
    },
    FilesDone(usize),
    /// More bytes are known to lie ahead.
    BytesExpected(u64),
    BytesDone(u64),
}
