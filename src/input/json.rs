//! JSON that people write: settings in files, and the values of flags.

use std::fmt::Display;
use std::path::Path;

use serde::de::DeserializeOwned;

use super::text;
use crate::env::Env;
use crate::error::{Error, ErrorKind, Result};

/// An error names the file and the line, but quotes nothing: it may be a secret.
pub fn read_file<T: DeserializeOwned>(path: &Path) -> Result<T> {
    let text = text::read_file(path).map_err(|cause| unusable(path, cause))?;
    serde_json::from_str(&text).map_err(|cause| {
        let complaint = cause.to_string();
        match complaint.rsplit_once(", expected ") {
            Some((_, expected)) if cause.is_data() => unusable(path, format!("expected {expected}")),
            _ => unusable(path, fault(&text, &cause)),
        }
    })
}

/// The JSON of a flag that may be `-` or `@FILE`. `expected` says what it must be, as in "a JSON object".
pub fn argument<T: DeserializeOwned>(
    env: &Env,
    flag: &dyn Display,
    typed: &str,
    expected: &str,
) -> Result<T> {
    let json = text::argument(env, flag, typed)?;
    serde_json::from_str(&json).map_err(|cause| {
        let fault = fault(&json, &cause);
        match text::source_of(typed) {
            Some(source) => Error::invalid(flag, format!("{flag}: {source} is not {expected}: {fault}")),
            None => Error::invalid(flag, format!("{flag} is not {expected}: {fault}")).with_hint(format!(
                r#"quote it for the shell, as in {flag} '{{"name": "value"}}', or give @FILE"#
            )),
        }
    })
}

/// Why `text` is not JSON. The parser says only what it expected, so the usual causes are added.
pub fn fault(text: &str, cause: &serde_json::Error) -> String {
    if text.trim().is_empty() {
        return "it is empty".to_owned();
    }
    let line = text.lines().nth(cause.line().saturating_sub(1)).unwrap_or_default();
    let found =
        if cause.is_syntax() { line.as_bytes().get(cause.column().saturating_sub(1)..) } else { None };
    let usual = match String::from_utf8_lossy(found.unwrap_or_default()).chars().next() {
        Some('`') => "; remove the Markdown fence around it",
        Some('/' | '#') => "; JSON has no comments",
        Some('\'' | '“' | '”' | '‘' | '’') => "; JSON takes only straight double quotes",
        Some('，' | '：' | '\u{A0}' | '\u{3000}') => {
            "; the comma, colon or space there is not an ASCII one"
        }
        Some('N' | 'I' | 'T' | 'F') => "; JSON has only null, true and false, and no NaN or Infinity",
        _ => "",
    };
    format!("{cause}{usual}")
}

/// The error for a settings file that is there but cannot serve.
pub fn unusable(path: &Path, cause: impl Display) -> Error {
    Error::new(ErrorKind::NotConfigured, format!("cannot use {}: {cause}", path.display()))
        .with_hint("mend the file, or move it away; larkferry has left it as it is")
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_usual_faults_are_named() {
        for (text, expected) in [
            (" \n", "it is empty"),
            ("```json\n{}\n```", "Markdown fence"),
            ("{\n  // 注释\n}", "line 2 column 3; JSON has no comments"),
            ("{\"报告\": “a”}", "straight double quotes"),
            ("{\"a\"：1}", "not an ASCII one"),
            ("[NaN]", "no NaN"),
            ("[1,]", "trailing comma"),
        ] {
            let fault = super::fault(text, &serde_json::from_str::<serde_json::Value>(text).unwrap_err());
            assert!(fault.contains(expected), "{fault}");
        }
    }
}
