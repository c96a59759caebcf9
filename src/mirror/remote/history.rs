//! What one page of a file's history proves. The endpoint is undocumented, and so is the order of its items.

use crate::error::{Error, ErrorKind, Result};
use crate::lark::versions::{Change, History};
use crate::lark::{Client, Timestamp, Token};
use crate::sort;

const PAGE_SIZE: u32 = 20;

pub struct Versions {
    /// Oldest first.
    items: Vec<Version>,
    /// Whether a later page may hold a newer one.
    may_lack_newest: bool,
    /// By the server's clock.
    pub asked_at: Option<i64>,
}

struct Version {
    id: String,
    millis: u64,
    has_new_content: bool,
}

impl Versions {
    /// `None` where the history is not to be had. An error means that it may be had another time.
    pub fn ask(client: &Client, file: &Token) -> Result<Option<Versions>> {
        let asked_at = client.server_time();
        match client.history(file, PAGE_SIZE, None) {
            Ok(history) => Ok(Versions::of(history, asked_at)),
            Err(error) if ends_the_run(&error) || error.kind.is_retryable() => Err(error),
            Err(_) => Ok(None),
        }
    }

    fn of(history: History, asked_at: Option<i64>) -> Option<Versions> {
        let items = history.items.into_iter().rev().filter(|item| !item.is_deleted).map(|item| {
            let has_new_content = !matches!(item.change, Change::Rename | Change::DeleteVersion);
            Some(Version { id: item.id?, millis: item.edit_time?, has_new_content })
        });
        let mut items: Vec<_> = items.collect::<Option<_>>()?;
        let opens_with_newest = items.last()?.millis == items.iter().map(|item| item.millis).max()?;
        sort::by_key(&mut items, |item| item.millis);
        Some(Versions { items, may_lack_newest: history.has_more && !opens_with_newest, asked_at })
    }

    /// The id of the newest version, if that is beyond doubt.
    pub fn newest(&self) -> Option<&str> {
        let (newest, earlier) = self.items.split_last()?;
        let is_tied = earlier.last().is_some_and(|other| other.millis == newest.millis);
        (!is_tied && !self.may_lack_newest).then_some(&newest.id)
    }

    /// The writes that may have come after the one that a listing showed with this time, oldest first.
    pub fn written_after(&self, listed: Timestamp) -> Vec<&str> {
        let seconds = |item: &Version| (item.millis / 1000) as i64;
        let mut since = self.items.iter().skip_while(|item| seconds(item) < listed.seconds()).peekable();
        // The listing may have shown the first write of that second, and missed the others.
        since.next_if(|item| seconds(item) == listed.seconds());
        since.filter(|item| item.has_new_content).map(|item| item.id.as_str()).collect()
    }
}

/// For a call that the run can do without: whether its failure says that no other call will pass either.
pub fn ends_the_run(error: &Error) -> bool {
    error.kind.is_stop() || error.kind == ErrorKind::QuotaExceeded
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lark::versions;

    fn of(times: &[u64], has_more: bool) -> Option<Versions> {
        let item = |&time: &u64| versions::Version {
            id: Some(format!("v{time}")),
            edit_time: Some(time),
            ..versions::Version::default()
        };
        Versions::of(History { items: times.iter().map(item).collect(), has_more }, None)
    }

    #[test]
    fn the_newest_version_is_named_only_beyond_doubt() {
        let newest = |times: &[u64], has_more| Some(of(times, has_more)?.newest()?.to_owned());
        assert_eq!(newest(&[3, 2, 1], true).as_deref(), Some("v3"));
        assert_eq!(newest(&[1, 2, 3], false).as_deref(), Some("v3"));
        assert_eq!(newest(&[1, 2, 3], true), None);
        assert_eq!(newest(&[3, 3, 1], false), None);
        assert_eq!(newest(&[], false), None);
    }

    #[test]
    fn a_second_write_within_the_listed_second_may_have_come_after_the_listing() {
        let versions = of(&[9000, 5700, 5100, 1000], false).unwrap();
        assert_eq!(versions.written_after(Timestamp(5)), ["v5700", "v9000"]);
        assert_eq!(versions.written_after(Timestamp(7)), ["v9000"]);
    }
}
