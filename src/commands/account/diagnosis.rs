//! The list of checks that `doctor` reports.

use serde::Serialize;

use super::session::Session;
use crate::error::{Error, Result};
use crate::output::{Colour, Report, Text};

#[derive(Default, Serialize)]
pub struct Diagnosis {
    checks: Vec<Check>,
    pub calls_this_month: u64,
    #[serde(skip)]
    first_failure: Option<Error>,
}

#[derive(Serialize)]
struct Check {
    name: &'static str,
    status: Status,
    message: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    hint: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    console_url: Option<String>,
}

#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    Pass,
    Warn,
    Fail,
    Skip,
}

impl Diagnosis {
    /// True if it passed.
    pub fn check(&mut self, name: &'static str, check: impl FnOnce() -> Result<String>) -> bool {
        let outcome = check();
        let has_passed = outcome.is_ok();
        match outcome {
            Ok(message) => self.note(name, Status::Pass, message),
            Err(error) => {
                self.add(name, Status::Fail, &error);
                self.first_failure.get_or_insert(error);
            }
        }
        has_passed
    }

    /// A check that needs the one before it to have passed. Hands the session on if it passes too.
    pub fn check_with<'a>(
        &mut self,
        name: &'static str,
        session: Option<&'a Session>,
        check: impl FnOnce(&Session) -> Result<String>,
    ) -> Option<&'a Session> {
        if session.is_none() {
            self.note(name, Status::Skip, "an earlier check failed".to_owned());
        }
        session.filter(|session| self.check(name, || check(session)))
    }

    fn note(&mut self, name: &'static str, status: Status, message: String) {
        self.checks.push(Check { name, status, message, hint: None, console_url: None });
    }

    pub fn add(&mut self, name: &'static str, status: Status, error: &Error) {
        let (hint, console_url) = (error.hint.clone(), error.facts.console_url.clone());
        self.checks.push(Check { name, status, message: error.message.clone(), hint, console_url });
    }

    pub fn report(mut self) -> Result<Report> {
        let failure = self.first_failure.take();
        Ok(Report::new(&self)?.with_pretty(move |text| self.render(text)).with_failure(failure))
    }

    fn render(&self, text: &mut Text) {
        for check in &self.checks {
            let (colour, mark) = match check.status {
                Status::Pass => (Colour::Green, "pass"),
                Status::Warn => (Colour::Yellow, "warn"),
                Status::Fail => (Colour::Red, "FAIL"),
                Status::Skip => (Colour::Cyan, "skip"),
            };
            text.marked(colour, mark, &format!("{}: {}", check.name.replace('_', " "), check.message));
            check.hint.iter().for_each(|hint| text.line(&format!("     {hint}")));
        }
    }
}
