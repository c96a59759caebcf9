//! The PATH of `api`, which must stay below `/open-apis/` on the configured host: the token goes with it.

use crate::error::{Error, Result};
use crate::http::url;

#[derive(Debug, PartialEq)]
pub struct ApiPath {
    /// Below `/open-apis`, encoded afresh, so that no server can read it otherwise than we did.
    pub path: String,
    pub query: Vec<(String, String)>,
}

impl ApiPath {
    /// `host` is the base URL, which `typed` may start with.
    pub fn parse(typed: &str, host: &str) -> Result<ApiPath> {
        let refuse = |cause: &str| {
            Error::invalid("PATH", format!("PATH {typed:?} {cause}"))
                .with_hint("give a path like /open-apis/drive/v1/files, and the query in --params")
        };
        let decode = |text: &str| url::decode(text).ok_or_else(|| refuse("has a broken % escape"));
        let (address, query) = typed.trim().split_once('?').unwrap_or((typed.trim(), ""));
        let path = address.strip_prefix(host).filter(|path| path.starts_with('/')).unwrap_or(address);
        if path.contains("://") || path.starts_with("//") {
            return Err(refuse(&format!("is not on the configured host, {host}")));
        } else if typed.contains('#') {
            return Err(refuse("holds a #; write it as %23"));
        }
        let path = path.trim_matches('/');
        let segments = path.strip_prefix("open-apis/").unwrap_or(path).split('/').map(decode);
        let segments = segments.collect::<Result<Vec<_>>>()?;
        if !segments.iter().all(|segment| is_plain(segment)) {
            return Err(refuse("must stay below /open-apis/, with no empty, . or .. segment"));
        }
        let pair = |pair: &str| {
            let (name, value) = pair.split_once('=').unwrap_or((pair, ""));
            Ok((decode(name)?, decode(value)?))
        };
        Ok(ApiPath {
            path: segments.iter().map(|segment| ["/", &encode(segment)].concat()).collect(),
            query: query.split('&').filter(|pair| !pair.is_empty()).map(pair).collect::<Result<_>>()?,
        })
    }
}

/// Some servers take a backslash or an escaped slash for a separator, and drop what follows a semicolon.
fn is_plain(segment: &str) -> bool {
    let is_step = |piece: &str| matches!(piece, "." | "..");
    !segment.is_empty()
        && !segment.contains(char::is_control)
        && !segment.split(['/', '\\', ';']).any(is_step)
}

/// A sheet's range, as in `Sheet!A1:B2`, and a mailbox's address are routed as they are written.
fn encode(segment: &str) -> String {
    url::encode(segment).replace("%21", "!").replace("%3A", ":").replace("%40", "@")
}

#[cfg(test)]
mod tests {
    use super::*;

    const HOST: &str = "https://open.example";

    #[test]
    fn a_path_may_be_spelled_in_several_ways() {
        for typed in
            ["/open-apis/a/b", "open-apis/a/b/", "/a/b", "a/%62", "https://open.example/open-apis/a/b"]
        {
            assert_eq!(ApiPath::parse(typed, HOST).unwrap().path, "/a/b", "{typed}");
        }
        let query = vec![("next".to_owned(), "https://x/ y".to_owned())];
        assert_eq!(
            ApiPath::parse("v/S!A1:B2/报 %2F?next=https://x/%20y&", HOST).unwrap(),
            ApiPath { path: "/v/S!A1:B2/%E6%8A%A5%20%2F".to_owned(), query }
        );
    }

    #[test]
    fn no_path_leads_elsewhere() {
        let other_hosts =
            ["https://open.example.org/a", "https://open.example@other.example/a", "//other.example/a"];
        let steps = ["/open-apis/../mcp", "a/%2e%2E/b", "a/..%2fb", "a/..\\b", "a/..;/b", "./a", "a//b"];
        for typed in other_hosts.into_iter().chain(steps).chain(["", "a\r\nb", "a#b", "a%2", "a%+1", "a%ff"])
        {
            assert!(ApiPath::parse(typed, HOST).is_err(), "{typed:?}");
        }
    }
}
