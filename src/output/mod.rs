//! Everything that is printed: the envelope, text for people, warnings and progress.

mod console;
mod envelope;
mod filter;
mod indent;
mod progress;
mod report;
mod text;

use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::Path;

use serde::Deserialize;

pub use console::Console;
pub use filter::Filter;
pub use report::{DryRun, PlannedCall, Report};
pub use text::{Colour, Text};

use crate::auth::Identity;
use crate::error::{Error, Result};
use crate::lark::Stats;
use envelope::Header;
use report::Body;

#[derive(Clone, Copy, Default, Deserialize, PartialEq, Eq)]
#[serde(rename_all = "lowercase")]
pub enum Format {
    #[default]
    Json,
    Pretty,
    // lark-cli accepts these three, and prints JSON for them.
    Table,
    Ndjson,
    Csv,
}

#[derive(Default)]
pub struct Style {
    pub format: Format,
    pub filter: Option<Filter>,
    pub quiet: bool,
    /// Whether the environment allows colour. It is used only on a terminal.
    pub colour: bool,
}

/// All that a run has to say.
pub struct Outcome {
    pub result: Result<Report>,
    pub identity: Option<Identity>,
    pub stats: Option<Stats>,
    pub style: Style,
}

impl Outcome {
    /// For what ends before a command runs.
    pub fn plain(result: Result<Report>) -> Outcome {
        Outcome { result, identity: None, stats: None, style: Style::default() }
    }

    /// Prints the report on stdout, then any error on stderr, and returns the exit code.
    pub fn print(self) -> u8 {
        let header = Header { identity: self.identity, stats: self.stats.as_ref() };
        let failure = match self.result {
            Ok(report) => print_report(report, header, &self.style),
            Err(error) => Some(error),
        };
        let Some(error) = failure else { return 0 };
        // With stderr gone too, the exit code is all that is left to say it with.
        let _ = write_error(&error, header, &self.style);
        error.kind.label().exit_code
    }
}

fn print_report(mut report: Report, header: Header, style: &Style) -> Option<Error> {
    let failure = report.failure.take();
    if style.quiet && failure.is_none() {
        return None;
    }
    let mut stdout = BufWriter::with_capacity(64 << 10, io::stdout().lock());
    let mut filter_error = None;
    let written = match (report.body, report.pretty, &style.filter) {
        (Body::Text(text), ..) => stdout.write_all(text.as_bytes()),
        (_, Some(render), _) if style.format == Format::Pretty => {
            let mut text = Text::new(style.colour && io::stdout().is_terminal());
            render(&mut text);
            if let Some(stats) = header.stats {
                text.line(&stats.to_string());
            }
            stdout.write_all(text.as_bytes())
        }
        (body, _, filter) => {
            let json = envelope::report(body, failure.is_none(), header);
            match filter.as_ref().map(|filter| filter.run(&json)) {
                Some(Ok(lines)) => stdout.write_all(&lines),
                // The work is done, so a filter that fails must not take the only record of it along.
                unfiltered => {
                    filter_error = unfiltered.and_then(Result::err);
                    indent::write(&json, &mut stdout)
                }
            }
        }
    };
    let write_error = written.and_then(|()| stdout.flush()).err();
    let write_error = write_error.filter(|cause| cause.kind() != io::ErrorKind::BrokenPipe);
    failure.or(filter_error).or(write_error.map(|cause| Error::io("write to", Path::new("stdout"), &cause)))
}

fn write_error(error: &Error, header: Header, style: &Style) -> io::Result<()> {
    let mut stderr = BufWriter::new(io::stderr().lock());
    if style.format == Format::Pretty && io::stderr().is_terminal() {
        let mut text = Text::new(style.colour);
        text.marked(Colour::Red, "error:", &error.message);
        if let Some(hint) = &error.hint {
            text.marked(Colour::Cyan, "hint:", hint);
        }
        stderr.write_all(text.as_bytes())?;
    } else {
        indent::write(&envelope::error(error, header), &mut stderr)?;
    }
    stderr.flush()
}
