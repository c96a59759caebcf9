//! Everything that is printed: the envelope, text for people, warnings and progress.

mod console;
mod envelope;
mod escape;
mod filter;
mod indent;
mod progress;
mod report;
mod rows;
mod style;
mod terminal;
mod text;

use std::fs::File;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::os::fd::AsFd;
use std::path::Path;

use serde_json::value::RawValue;

pub use console::Console;
pub use filter::Filter;
pub use report::{DryRun, PlannedCall, Report, to_json};
pub use style::{Format, Style};
pub use text::{Colour, Text};

use crate::auth::Identity;
use crate::error::{Error, ErrorKind, Result};
use crate::lark::Stats;
use envelope::Header;
use report::{Body, RowSource};
use rows::Rows;

/// All that a run has to say.
pub struct Ending {
    pub result: Result<Report>,
    pub identity: Option<Identity>,
    pub stats: Option<Stats>,
    pub style: Style,
}

impl Ending {
    /// For what ends before a command runs.
    pub fn plain(result: Result<Report>) -> Ending {
        Ending { result, identity: None, stats: None, style: Style::default() }
    }

    /// Prints the report on stdout, then any error on stderr, and returns the exit code.
    pub fn print(self) -> u8 {
        let header = Header { identity: self.identity, stats: self.stats.as_ref() };
        let failure = match self.result {
            Ok(report) => print_report(report, header, &self.style),
            Err(error) => Some(error),
        };
        let Some(error) = failure else { return 0 };
        let exit_code = error.kind.label().exit_code;
        // With stderr gone too, the exit code is all that is left to say it with.
        let _ = write_error(capped(error), header, &self.style);
        exit_code
    }
}

fn print_report(mut report: Report, header: Header, style: &Style) -> Option<Error> {
    let mut failure = report.failure.take();
    if let (Some(error), Some(Format::Pretty)) = (&mut failure, style.format)
        && let Some(brief) = report.brief_detail.take()
    {
        error.facts.detail = Some(brief);
    }
    if style.quiet && failure.is_none() {
        return None;
    }
    let mut stdout = BufWriter::with_capacity(64 << 10, io::stdout().lock());
    let mut text = Text::new(style.colour && io::stdout().is_terminal());
    text.is_quiet = style.quiet;
    let mut filter_error = None;
    let written = match (report.body, report.pretty, style.format) {
        (Body::Text(text), ..) => {
            note_stats(header);
            stdout.write_all(text.as_bytes())
        }
        (Body::Data(data) | Body::Bare(data) | Body::DryRun(data), Some(render), Some(Format::Pretty)) => {
            render(&data, &mut text);
            header.stats.iter().for_each(|stats| text.line(&stats.to_string()));
            stdout.write_all(text.as_bytes())
        }
        (Body::Data(data), _, Some(format)) if shows_rows(report.rows, format) => {
            note_stats(header);
            write_rows(&data, report.rows, format, text, &mut stdout)
        }
        (body, ..) => {
            let json = envelope::report(body, report.count, failure.is_none(), header);
            match style.filter.as_ref().map(|filter| filter.run(&json)) {
                // A script needs a string as it is, but a terminal must not obey it.
                Some(Ok(lines)) if io::stdout().is_terminal() => {
                    text.block(&String::from_utf8_lossy(&lines));
                    stdout.write_all(text.as_bytes())
                }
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

/// On stderr, for output in which the figures would pass for content.
fn note_stats(header: Header) {
    let _ = header.stats.map(|stats| writeln!(io::stderr(), "{stats}"));
}

/// For a file's bytes, which the usual stdout would search for line ends and buffer.
pub fn raw_stdout() -> Result<File> {
    let copy = io::stdout().as_fd().try_clone_to_owned();
    copy.map(File::from).map_err(|cause| Error::io("write to", Path::new("stdout"), &cause))
}

fn shows_rows(source: Option<RowSource>, format: Format) -> bool {
    match format {
        Format::Json => false,
        Format::Pretty => source == Some(RowSource::Data),
        Format::Table | Format::Ndjson | Format::Csv => source.is_some(),
    }
}

fn write_rows(
    data: &RawValue,
    source: Option<RowSource>,
    format: Format,
    mut text: Text,
    out: &mut dyn Write,
) -> io::Result<()> {
    let reply;
    let mut rows = Rows::of(data);
    if let (Rows::Record(_), Some(RowSource::Reply)) = (&rows, source) {
        reply = RawValue::from_string(format!(r#"{{"code":0,"data":{data}}}"#))?;
        rows = Rows::Record(&reply);
    }
    match format {
        Format::Ndjson => rows.write_ndjson(out),
        Format::Csv => rows.write_csv(out),
        _ => {
            rows.write_table(&mut text);
            out.write_all(text.as_bytes())
        }
    }
}

/// An error may quote whatever was typed or received.
fn capped(mut error: Error) -> Error {
    let failure = &mut *error;
    let texts = [Some(&mut failure.message), failure.hint.as_mut(), failure.facts.param.as_mut()];
    texts.into_iter().flatten().for_each(|text| *text = escape::capped(text).into_owned());
    error
}

fn write_error(error: Error, header: Header, style: &Style) -> io::Result<()> {
    let mut stderr = BufWriter::new(io::stderr().lock());
    let is_for_people = matches!(style.format, None | Some(Format::Pretty | Format::Table));
    if is_for_people && io::stderr().is_terminal() {
        let mut text = Text::new(style.colour);
        describe(&error, &mut text);
        stderr.write_all(text.as_bytes())?;
    } else if style.quiet && style.format == Some(Format::Pretty) && error.kind == ErrorKind::PartialFailure {
        // People read the failures on stdout, and cron's mail should fit a screen.
        writeln!(stderr, "{}", envelope::error(&error, header))?;
    } else {
        indent::write(&envelope::error(&error, header), &mut stderr)?;
    }
    stderr.flush()
}

fn describe(error: &Error, text: &mut Text) {
    const MOST_PARAMS: usize = 20;
    text.message(Colour::Red, "error:", &error.message);
    let hint = error.hint.as_deref().unwrap_or_default();
    let params = error.facts.params.iter().filter(|param| !hint.contains(&param.reason));
    params.take(MOST_PARAMS).for_each(|param| text.line(&format!("  {}: {}", param.name, param.reason)));
    let link = error.facts.console_url.as_ref().filter(|link| !hint.contains(*link));
    for (mark, fact) in
        [("hint:", error.hint.as_ref()), ("see:", link), ("log id:", error.facts.log_id.as_ref())]
    {
        if let Some(fact) = fact {
            text.message(Colour::Cyan, mark, fact);
        }
    }
}
