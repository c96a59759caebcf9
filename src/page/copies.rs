//! Conflict copies: `STEM__lark_conflict_HASH.md`, beside the page.

use super::setting::Setting;
use crate::error::{Error, ErrorKind, Result};
use crate::fingerprint::Digest;
use crate::rel_path::RelPath;
use crate::rel_path::names::MAX_LOCAL_BYTES;

const MARK: &str = "__lark_conflict_";
/// The longer ones are for when somebody has edited the copy of an earlier run.
const HASH_LENGTHS: [usize; 3] = [12, 24, 64];

/// Such a file is never paired, uploaded or deleted.
pub fn is_conflict_copy(name: &str) -> bool {
    let hash = name.strip_suffix(".md").and_then(|stem| stem.rsplit_once(MARK)).map(|(_, hash)| hash);
    hash.is_some_and(|hash| !hash.is_empty() && hash.bytes().all(|digit| digit.is_ascii_hexdigit()))
}

/// A path beside `page` whose name is its stem and then `ending`.
pub(super) fn beside(page: &RelPath, ending: &str) -> RelPath {
    let stem = page.name().rsplit_once('.').map_or(page.name(), |(stem, _)| stem);
    let stem = &stem[..stem.floor_char_boundary(MAX_LOCAL_BYTES - ending.len())];
    page.parent().child(&[stem, ending].concat()).unwrap_or_default()
}

/// The name goes by the text, so a run that is repeated makes no second copy.
pub(super) fn save(setting: &Setting, page: &RelPath, text: &str) -> Result<RelPath> {
    let digest = Digest::of(text);
    for length in HASH_LENGTHS {
        let path = beside(page, &format!("{MARK}{}.md", &digest.to_string()[..length]));
        if setting.is_free(&path) {
            if setting.options.writes() {
                // Made for the page's own path, it is as private as the page.
                let mut part = setting.disk.part(page)?;
                part.append(text.as_bytes())?;
                setting.disk.install(part, digest, &path, None)?;
            }
            return Ok(path);
        } else if setting.holds(&path, digest) {
            return Ok(path);
        }
    }
    Err(Error::new(ErrorKind::NameCollision, format!("every name for a conflict copy of {page} is taken"))
        .with_hint("move the earlier copies away"))
}
