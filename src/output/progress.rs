//! One line of progress on a terminal, for work that lasts over half a second.

use std::io::{self, Write};
use std::sync::{Arc, Mutex, Weak};
use std::thread;
use std::time::{Duration, Instant};

use super::terminal;
use crate::observer::Progress;
use crate::pool::lock;

const FIRST_DRAW: Duration = Duration::from_millis(500);
const REDRAW: Duration = Duration::from_millis(100);
const ERASE: &str = "\r\x1b[K";

#[derive(Default)]
pub struct ProgressLine(Arc<Mutex<Screen>>);

#[derive(Default)]
struct Screen {
    stage: Option<(Counts, Instant)>,
    is_drawn: bool,
}

#[derive(Default)]
struct Counts {
    name: &'static str,
    files: usize,
    files_done: usize,
    bytes: u64,
    bytes_done: u64,
}

impl ProgressLine {
    pub fn update(&self, event: Progress) {
        let mut screen = lock(&self.0);
        match (event, &mut screen.stage) {
            (Progress::Stage { name, files }, stage) => {
                if stage.replace((Counts { name, files, ..Counts::default() }, Instant::now())).is_none() {
                    let screen = Arc::downgrade(&self.0);
                    let _ = thread::Builder::new().spawn(move || keep_drawing(&screen));
                }
            }
            (Progress::FilesDone(files), Some((counts, _))) => counts.files_done += files,
            (Progress::BytesExpected(bytes), Some((counts, _))) => {
                counts.bytes = counts.bytes.saturating_add(bytes)
            }
            (Progress::BytesDone(bytes), Some((counts, _))) => counts.bytes_done += bytes,
            (_, None) => {}
        }
    }

    /// Keeps the line off the screen while `speak` runs.
    pub fn hidden<T>(&self, speak: impl FnOnce() -> T) -> T {
        let mut screen = lock(&self.0);
        screen.erase();
        speak()
    }
}

impl Drop for ProgressLine {
    fn drop(&mut self) {
        let mut screen = lock(&self.0);
        screen.stage = None;
        screen.erase();
    }
}

fn keep_drawing(screen: &Weak<Mutex<Screen>>) {
    thread::sleep(FIRST_DRAW);
    while let Some(screen) = screen.upgrade() {
        lock(&screen).draw();
        thread::sleep(REDRAW);
    }
}

impl Screen {
    fn draw(&mut self) {
        let Some((counts, started)) = &self.stage else { return };
        let line = counts.describe(started.elapsed(), terminal::columns().unwrap_or(80));
        let _ = io::stderr().write_all(format!("{ERASE}{line}").as_bytes());
        self.is_drawn = true;
    }

    fn erase(&mut self) {
        if std::mem::take(&mut self.is_drawn) {
            let _ = io::stderr().write_all(ERASE.as_bytes());
        }
    }
}

impl Counts {
    /// Drops parts from the end until the line fits: one that wraps cannot be erased.
    fn describe(&self, elapsed: Duration, columns: usize) -> String {
        let mut parts = vec![match self.files {
            0 => format!("{} {} files", self.name, self.files_done),
            files => format!("{} {}/{files} files", self.name, self.files_done),
        }];
        parts.extend((self.bytes_done > 0).then(|| size(self.bytes_done)));
        parts.extend(self.seconds_left(elapsed).map(|left| format!("{}:{:02} left", left / 60, left % 60)));
        while parts.len() > 1 && parts.join(", ").len() >= columns {
            parts.pop();
        }
        parts.join(", ").chars().take(columns - 1).collect()
    }

    /// Small files are bound by the call rate and large ones by bytes, so the slower measure decides.
    fn seconds_left(&self, elapsed: Duration) -> Option<u64> {
        let by = |done: f64, total: f64| {
            (done > 0.0 && total > done)
                .then(|| (elapsed.as_secs_f64() * (total - done) / done).ceil() as u64)
        };
        by(self.files_done as f64, self.files as f64).max(by(self.bytes_done as f64, self.bytes as f64))
    }
}

fn size(bytes: u64) -> String {
    let units = [(1_u64 << 30, "GiB"), (1 << 20, "MiB"), (1 << 10, "KiB")];
    match units.into_iter().find(|&(unit, _)| bytes >= unit) {
        Some((unit, name)) => format!("{:.1} {name}", bytes as f64 / unit as f64),
        None => format!("{bytes} B"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_line_shrinks_to_fit_the_terminal() {
        let counts =
            Counts { name: "Copying", files: 40, files_done: 10, bytes: 4 << 20, bytes_done: 3 << 20 };
        let at = |columns| counts.describe(Duration::from_secs(30), columns);
        assert_eq!(at(80), "Copying 10/40 files, 3.0 MiB, 1:30 left");
        assert_eq!(at(30), "Copying 10/40 files, 3.0 MiB");
        assert_eq!(at(14), "Copying 10/40");
    }
}
