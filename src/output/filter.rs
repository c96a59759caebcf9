//! `--jq`.

use crate::error::{Error, Result};

pub struct Filter(std::convert::Infallible);

impl Filter {
    pub fn compile(_source: &str) -> Result<Filter> {
        Err(Error::invalid("--jq", "this build of larkferry has no --jq").with_hint("pipe the output to jq"))
    }

    /// The lines to print for one JSON document.
    pub fn run(&self, _json: &str) -> Result<Vec<u8>> {
        match self.0 {}
    }
}
