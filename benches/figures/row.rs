//! One figure, as a row of a Markdown table.

use std::fmt::{self, Display};
use std::time::Duration;

#[derive(Clone, Copy)]
pub enum Amount {
    Time(Duration),
    Bytes(usize),
    /// Shown in MiB.
    Memory(usize),
    Count(usize),
}

impl Amount {
    fn value(self) -> f64 {
        match self {
            Amount::Time(time) => time.as_secs_f64(),
            Amount::Bytes(number) | Amount::Memory(number) | Amount::Count(number) => number as f64,
        }
    }
}

impl Display for Amount {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let value = self.value();
        match self {
            Amount::Time(_) if value < 0.01 => write!(f, "{:.2} ms", value * 1e3),
            Amount::Time(_) if value < 1.0 => write!(f, "{:.0} ms", value * 1e3),
            Amount::Time(_) => write!(f, "{value:.2} s"),
            Amount::Bytes(_) => write!(f, "{:.2} MB", value / 1e6),
            Amount::Memory(_) => write!(f, "{:.1} MiB", value / f64::from(1 << 20)),
            Amount::Count(count) => write!(f, "{count}"),
        }
    }
}

pub struct Row {
    work: String,
    measured: String,
    baseline: String,
    limit: String,
    holds: Option<bool>,
}

impl Row {
    pub const HEADER: &str = "| Work | Measured | Baseline | Limit | Holds |\n|---|---|---|---|---|";

    /// A figure that has no limit.
    pub fn plain(work: impl Into<String>, measured: Amount) -> Row {
        Row::new(work, measured.to_string())
    }

    pub fn at_most(work: impl Into<String>, measured: Amount, limit: Amount) -> Row {
        Row::plain(work, measured).limited(format!("≤ {limit}"), measured.value() <= limit.value())
    }

    pub fn exactly(work: impl Into<String>, measured: usize, expected: usize) -> Row {
        Row::plain(work, Amount::Count(measured)).limited(format!("= {expected}"), measured == expected)
    }

    /// At most `limit` times the baseline, which comes with what it is.
    pub fn ratio(work: impl Into<String>, measured: Amount, baseline: (Amount, &str), limit: f64) -> Row {
        let ratio = measured.value() / baseline.0.value();
        let row = Row::new(work, format!("{measured} ({ratio:.2}×)")).beside(baseline);
        row.limited(format!("≤ {limit}×"), ratio <= limit)
    }

    /// Within this share of the baseline, either way.
    pub fn near(work: impl Into<String>, measured: Amount, baseline: (Amount, &str), share: f64) -> Row {
        let holds = (measured.value() / baseline.0.value() - 1.0).abs() <= share;
        Row::ratio(work, measured, baseline, 1.0).limited(format!("± {}%", share * 100.0), holds)
    }

    /// Stands for a topic whose run went wrong.
    pub fn failed(topic: &str) -> Row {
        Row::new(topic, "failed to run".to_owned()).limited(String::new(), false)
    }

    pub fn beside(self, (baseline, what): (Amount, &str)) -> Row {
        Row { baseline: format!("{baseline}, {what}"), ..self }
    }

    pub fn holds(&self) -> bool {
        self.holds != Some(false)
    }

    fn new(work: impl Into<String>, measured: String) -> Row {
        Row { work: work.into(), measured, baseline: String::new(), limit: String::new(), holds: None }
    }

    fn limited(self, limit: String, holds: bool) -> Row {
        Row { limit, holds: Some(holds), ..self }
    }
}

impl Display for Row {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Row { work, measured, baseline, limit, holds } = self;
        let verdict = holds.map_or("", |holds| if holds { "yes" } else { "**no**" });
        write!(f, "| {work} | {measured} | {baseline} | {limit} | {verdict} |")
    }
}
