//! The terminal that stderr may be.

use std::io;

use crate::wrap::fill;

/// `None` if stderr is no terminal, or one that does not know its size.
pub fn columns() -> Option<usize> {
    let size = rustix::termios::tcgetwinsize(io::stderr()).ok()?;
    Some(usize::from(size.ws_col)).filter(|&columns| columns > 0)
}

/// A terminal would break a long message in the middle of a word. In a log it stays one line.
pub fn fit(message: &str) -> String {
    const INDENT: &str = "  ";
    match columns() {
        Some(columns) => fill(message, columns.saturating_sub(INDENT.len())).join(&format!("\n{INDENT}")),
        None => message.to_owned(),
    }
}
