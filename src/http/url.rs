//! Building and vetting URLs.

use std::net::IpAddr;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use ureq::http::Uri;

const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'~').remove(b'.');

/// Percent-encodes text so that it stays one path segment, or one query or form value.
pub fn encode(text: &str) -> String {
    // A segment of dots alone would be read as a step in the path.
    utf8_percent_encode(text, if matches!(text, "." | "..") { NON_ALPHANUMERIC } else { RESERVED })
        .to_string()
}

/// `None` for text that is not validly encoded, such as `100%.png`.
pub fn decode(text: &str) -> Option<String> {
    let decoded = percent_decode_str(text).decode_utf8().ok()?;
    (decoded.len() + 2 * text.matches('%').count() == text.len()).then(|| decoded.into_owned())
}

/// The scheme, host and port of an absolute URL.
pub fn origin(url: &str) -> &str {
    let host_start = url.find("://").map_or(0, |scheme_end| scheme_end + 3);
    let (_, from_host) = url.split_at(host_start);
    &url[..host_start + from_host.find(['/', '?', '#']).unwrap_or(from_host.len())]
}

/// Where `reference`, as in a `Location` header, leads from the absolute URL `base`.
pub fn resolve(base: &str, reference: &str) -> String {
    let (origin, first_stop) = (origin(base), reference.find([':', '/', '?', '#']));
    let path = base[origin.len()..].split(['?', '#']).next().unwrap_or_default();
    match reference {
        _ if first_stop.is_some_and(|at| reference[at..].starts_with(':')) => reference.to_owned(),
        _ if reference.starts_with("//") => format!("{}{reference}", &base[..base.find("//").unwrap_or(0)]),
        _ if reference.starts_with('/') => format!("{origin}{reference}"),
        _ if reference.starts_with('?') => format!("{origin}{path}{reference}"),
        _ => {
            let mut steps: Vec<_> = path.split('/').skip(1).collect();
            steps.pop();
            let mut rest = reference;
            while let Some((dots @ ("." | ".."), after)) = rest.split_once('/') {
                steps.truncate(steps.len().saturating_sub(dots.len() - 1));
                rest = after;
            }
            steps.push(rest);
            format!("{origin}/{}", steps.join("/"))
        }
    }
}

/// A URL without the values in its query that could open something by themselves.
pub fn without_secrets(url: &str) -> String {
    const TELLTALES: [&str; 6] = ["secret", "password", "access_token", "refresh_token", "key", "code"];
    let Some((address, query)) = url.split_once('?') else { return url.to_owned() };
    let pairs = query.split('&').map(|pair| match pair.split_once('=') {
        Some((name, _)) if TELLTALES.iter().any(|word| name.to_lowercase().contains(word)) => {
            format!("{name}=[hidden]")
        }
        _ => pair.to_owned(),
    });
    format!("{address}?{}", pairs.collect::<Vec<_>>().join("&"))
}

/// Whether nobody else can read what is sent there: HTTPS, or plain HTTP to this machine.
pub fn is_private(url: &str) -> bool {
    url.parse::<Uri>().is_ok_and(|uri| match (uri.scheme_str(), uri.host()) {
        (Some("https"), Some(host)) => !host.is_empty(),
        (Some("http"), Some(host)) => is_loopback(host),
        _ => false,
    })
}

pub fn is_loopback(host: &str) -> bool {
    host == "localhost"
        || host.trim_matches(['[', ']']).parse().is_ok_and(|address: IpAddr| address.is_loopback())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_cannot_leave_its_segment() {
        assert_eq!(encode("a.b/../?c=报\n"), "a.b%2F..%2F%3Fc%3D%E6%8A%A5%0A");
        assert_eq!(encode(".."), "%2E%2E");
    }

    #[test]
    fn a_reference_is_resolved_against_the_url_that_gave_it() {
        for (reference, expected) in [
            ("https://other/x", "https://other/x"),
            ("//other/x", "https://other/x"),
            ("/x?to=https://y", "https://cdn:8/x?to=https://y"),
            ("x", "https://cdn:8/a/b/x"),
            ("./../x/y", "https://cdn:8/a/x/y"),
            ("../../../x", "https://cdn:8/x"),
            ("?sign=2", "https://cdn:8/a/b/c?sign=2"),
        ] {
            assert_eq!(resolve("https://cdn:8/a/b/c?sign=/1", reference), expected);
        }
        assert_eq!(resolve("https://cdn", "x"), "https://cdn/x");
    }

    #[test]
    fn plain_http_is_private_only_on_loopback() {
        for url in ["https://example.com", "http://127.0.0.1:80/x", "http://[::1]:9", "http://localhost"] {
            assert!(is_private(url), "{url}");
        }
        for url in ["http://example.com", "http://127.0.0.1.example.com", "http://localhost@example.com", "x"]
        {
            assert!(!is_private(url), "{url}");
        }
    }
}
