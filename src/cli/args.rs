//! What was typed. Values are checked when a command asks for them, which fixes the order of its errors.

use std::collections::BTreeSet;
use std::fmt::Display;
use std::ops::RangeInclusive;
use std::str::FromStr;

use serde::de::{DeserializeOwned, IntoDeserializer, value};

use super::table::common::DIRECTORY;
use super::{Command, Flag, Takes};
use crate::error::{Error, Result};

#[derive(Clone)]
pub struct Args {
    pub command: &'static Command,
    /// As many as the command has, but for an optional one.
    pub operands: Vec<String>,
    /// In the order typed. A switch holds `true` or `false`.
    pub(super) values: Vec<(&'static Flag, String)>,
}

impl Args {
    /// As if it had been typed last.
    pub fn add(&mut self, flag: &'static Flag, value: String) {
        self.values.push((flag, value));
    }

    pub fn remove(&mut self, flag: &Flag) {
        self.values.retain(|(typed, _)| !typed.is(flag));
    }

    /// Every value of a flag that may be repeated.
    pub fn all<'a>(&'a self, flag: &Flag) -> Vec<&'a str> {
        self.values.iter().filter(|(typed, _)| typed.is(flag)).map(|(_, value)| value.as_str()).collect()
    }

    /// The last value, even if it is empty.
    pub fn text(&self, flag: &Flag) -> Option<&str> {
        self.all(flag).pop()
    }

    /// The last value, trimmed, unless that leaves nothing.
    pub fn trimmed(&self, flag: &Flag) -> Option<&str> {
        self.text(flag).map(str::trim).filter(|value| !value.is_empty())
    }

    /// The last value, trimmed, which must not be blank.
    pub fn required(&self, flag: &Flag) -> Result<&str> {
        self.trimmed(flag).ok_or_else(|| {
            Error::invalid(flag, format!("{flag} is required"))
                .with_hint(format!("try: {}", self.command.example))
        })
    }

    /// The distinct values between the commas.
    pub fn list(&self, flag: &Flag) -> Vec<&str> {
        let mut seen = BTreeSet::new();
        let values = self.text(flag).unwrap_or_default().split([',', '，']).map(str::trim);
        values.filter(|&value| !value.is_empty() && seen.insert(value)).collect()
    }

    pub fn switch(&self, flag: &Flag) -> bool {
        self.text(flag) == Some("true")
    }

    pub fn number<T>(&self, flag: &Flag, range: RangeInclusive<T>) -> Result<Option<T>>
    where
        T: FromStr + PartialOrd + Display,
    {
        let Some(text) = self.text(flag) else { return Ok(None) };
        text.trim().parse().ok().filter(|number| range.contains(number)).map(Some).ok_or_else(|| {
            let (least, most) = range.into_inner();
            Error::invalid(flag, format!("invalid value {text:?} for {flag}, allowed: {least} to {most}"))
        })
    }

    /// The variant that serde knows by the value's name. An empty value means the default, so it gives `None`.
    pub fn choice<T: DeserializeOwned>(&self, flag: &Flag) -> Result<Option<T>> {
        let Some(text) = self.text(flag).filter(|text| !text.is_empty()) else { return Ok(None) };
        T::deserialize(text.into_deserializer()).map(Some).map_err(|_: value::Error| not_a_choice(flag, text))
    }

    /// The one of `flags` that was typed, if any. Two together are refused.
    pub fn one_of<'f>(&self, flags: &'f [Flag]) -> Result<Option<&'f Flag>> {
        let mut typed = flags.iter().filter(|flag| self.text(flag).is_some());
        match (typed.next(), typed.next()) {
            (Some(first), Some(second)) => {
                Err(Error::invalid(second, format!("{first} and {second} are mutually exclusive"))
                    .with_hint("drop one of them"))
            }
            (first, _) => Ok(first),
        }
    }

    /// The flags that take one value and were given different ones.
    pub fn contradicted(&self) -> impl Iterator<Item = &'static Flag> {
        let differs = |values: Vec<&str>| values.windows(2).any(|pair| pair[0].trim() != pair[1].trim());
        self.command.flags().filter(move |flag| !flag.repeats && differs(self.all(flag)))
    }

    /// For a command that is about to delete: `-C`, and the `flags` that say where, must leave no doubt.
    pub fn refuse_contradicted(&self, flags: &[Flag]) -> Result<()> {
        match self.contradicted().find(|flag| flags.iter().chain([&DIRECTORY]).any(|vital| vital.is(flag))) {
            Some(flag) => Err(Error::invalid(
                flag,
                format!("{flag} is given more than once, with different values, to a command that deletes"),
            )
            .with_hint("give it once, and run the command again for each of the others")),
            None => Ok(()),
        }
    }

    /// Holds every choice against the list in the table.
    pub fn check_choices(&self) -> Result<()> {
        self.command.flags().try_for_each(|flag| match (&flag.takes, self.text(flag)) {
            (Takes::Choice(choices), Some(text)) if !text.is_empty() && !choices.contains(&text) => {
                Err(not_a_choice(flag, text))
            }
            _ => Ok(()),
        })
    }
}

fn not_a_choice(flag: &Flag, text: &str) -> Error {
    let allowed = flag.takes.placeholder().replace('|', ", ");
    Error::invalid(flag, format!("invalid value {text:?} for {flag}, allowed: {allowed}"))
}
