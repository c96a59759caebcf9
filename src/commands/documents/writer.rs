//! Runs the audited writer for a command, which has no directory of its own to keep a conflict copy in.

use std::path::Path;

use crate::atomic;
use crate::commands::Context;
use crate::error::{Error, Result};
use crate::fingerprint::Digest;
use crate::lark::{Client, Token};
use crate::page::{Ledger, Snapshot, WantedDocument, Writer, Written};
use crate::rel_path::local_name;
use crate::state::State;
use crate::transfer::Transfers;

/// Saves a colleague's text that an edit overwrote in a race, in the working directory.
pub struct Rescue<'a> {
    dir: &'a Path,
    pub document: &'a Token,
}

/// `aim` is given `now`, and a later revision if somebody else gets in first.
pub fn write_from(
    context: &Context,
    client: &Client,
    now: Snapshot,
    allow_loss: bool,
    ledger: &dyn Ledger,
    aim: &mut dyn FnMut(&Snapshot) -> Result<WantedDocument>,
) -> Result<Written> {
    let state = State::new(context.env, context.observer);
    let transfers = Transfers { client, observer: context.observer, state: &state };
    Writer { transfers, allow_loss, ledger }.edit(now, aim)
}

impl<'a> Rescue<'a> {
    pub fn new(context: &Context<'a>, document: &'a Token) -> Rescue<'a> {
        Rescue { dir: context.env.cwd(), document }
    }
}

impl Ledger for Rescue<'_> {
    fn rescue(&self, markdown: &str) -> Result<String> {
        let (hash, stem) =
            (Digest::of(markdown).to_string(), local_name(self.document.as_str(), self.document));
        let named = |length: usize| self.dir.join(format!("{stem}__lark_conflict_{}.md", &hash[..length]));
        // Someone may have worked on an earlier copy of the same text.
        let path = Some(named(12)).filter(|path| !path.exists()).unwrap_or_else(|| named(hash.len()));
        atomic::write(&path, |file| file.write_all(markdown.as_bytes()))
            .map_err(|cause| Error::io("write", &path, &cause))?;
        Ok(path.display().to_string())
    }
}
