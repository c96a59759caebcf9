//! Settings that people keep in JSON files.

use std::fmt::Display;
use std::path::Path;

use serde::de::DeserializeOwned;

use crate::error::{Error, Kind, Result};

/// An error names the file and the line, but quotes nothing: it may be a secret.
pub fn read_file<T: DeserializeOwned>(path: &Path) -> Result<T> {
    let text = super::text::read_file(path).map_err(|cause| unusable(path, cause))?;
    serde_json::from_str(&text).map_err(|cause| {
        let complaint = cause.to_string();
        match complaint.rsplit_once(", expected ").filter(|_| cause.is_data()) {
            Some((_, expected)) => unusable(path, format!("expected {expected}")),
            None => unusable(path, complaint),
        }
    })
}

/// The error for a settings file that is there but cannot serve.
pub fn unusable(path: &Path, cause: impl Display) -> Error {
    Error::new(Kind::NotConfigured, format!("cannot use {}: {cause}", path.display()))
        .with_hint("mend the file, or move it away; larkferry has left it as it is")
}
