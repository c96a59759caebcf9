//! The person at a terminal.

use std::io::{self, IsTerminal};

use rustix::termios::{self, LocalModes, OptionalActions, SpecialCodeIndex};

use super::text;

pub const CONTROL_C: u8 = 3;

/// Whether someone is there to see a question and to answer it.
pub fn is_attended() -> bool {
    io::stdin().is_terminal() && io::stderr().is_terminal()
}

/// One line from the terminal, without echo. Ctrl-C ends the line and not the process, so the echo comes back.
pub fn read_unseen(prompt: impl FnOnce()) -> io::Result<String> {
    let terminal = io::stdin();
    let usual = termios::tcgetattr(&terminal)?;
    let mut unseen = usual.clone();
    unseen.local_modes.remove(LocalModes::ECHO | LocalModes::ISIG);
    unseen.local_modes.insert(LocalModes::ICANON);
    unseen.special_codes[SpecialCodeIndex::VEOL] = CONTROL_C;
    termios::tcsetattr(&terminal, OptionalActions::Now, &unseen)?;
    prompt();
    let mut line = [0; 1024];
    let length = rustix::io::read(&terminal, &mut line);
    // Flushing keeps the rest of a paste from reaching the shell.
    termios::tcsetattr(&terminal, OptionalActions::Flush, &usual)?;
    text::read(&line[..length?])
}
