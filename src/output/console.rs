//! stderr while a command runs: warnings, questions and the progress line.

use std::fmt;
use std::io::{self, BufRead, IsTerminal, Read, Write};
use std::time::Instant;

use super::progress::ProgressLine;
use super::{escape, terminal};
use crate::env::Env;
use crate::interrupt;
use crate::observer::{Observer, Progress};

pub struct Console {
    /// Only on a terminal: cron mails whatever it sees.
    progress: Option<ProgressLine>,
    /// With `--verbose`: when the command began.
    tracing_since: Option<Instant>,
}

impl Console {
    pub fn new(env: &Env, is_verbose: bool) -> Console {
        let is_live = io::stderr().is_terminal() && env.text("TERM") != Some("dumb");
        Console {
            progress: is_live.then(ProgressLine::default),
            tracing_since: is_verbose.then(Instant::now),
        }
    }

    fn without_progress<T>(&self, speak: impl FnOnce() -> T) -> T {
        match &self.progress {
            Some(line) => line.hidden(speak),
            None => speak(),
        }
    }
}

impl Observer for Console {
    fn note(&self, line: &str) {
        // A warning that cannot be written is no reason to stop the work.
        let line = terminal::fit(&escape::line(&escape::capped(line))) + "\n";
        let _ = self.without_progress(|| io::stderr().write_all(line.as_bytes()));
    }

    fn trace(&self, line: fmt::Arguments) {
        if let Some(start) = self.tracing_since {
            let millis = start.elapsed().as_millis();
            self.note(&format!("verbose: [{}.{:03}s] {line}", millis / 1000, millis % 1000));
        }
    }

    fn progress(&self, event: Progress) {
        if let Some(line) = &self.progress {
            line.update(event);
        }
    }

    fn ask(&self, question: &str) -> Option<String> {
        self.without_progress(|| {
            let _ = write!(io::stderr(), "{} ", terminal::fit(&escape::line(question)));
            let mut answer = Vec::new();
            let length =
                interrupt::at_prompt(|| io::stdin().lock().take(4096).read_until(b'\n', &mut answer));
            // Only a terminal echoes the newline that ends the question's line.
            if !(io::stdin().is_terminal() && io::stderr().is_terminal() && answer.ends_with(b"\n")) {
                let _ = writeln!(io::stderr());
            }
            length.is_ok_and(|length| length > 0).then(|| String::from_utf8_lossy(&answer).into_owned())
        })
    }
}
