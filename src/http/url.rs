//! Building and vetting URLs.

use std::net::IpAddr;

use ureq::http::Uri;

/// Percent-encodes text so that it stays one path segment, or one query or form value.
pub fn encode(text: &str) -> String {
    let mut encoded = String::with_capacity(text.len());
    for byte in text.bytes() {
        match byte {
            b'-' | b'_' | b'~' => encoded.push(char::from(byte)),
            // A segment of dots alone would be read as a step in the path.
            b'.' if !matches!(text, "." | "..") => encoded.push('.'),
            _ if byte.is_ascii_alphanumeric() => encoded.push(char::from(byte)),
            _ => encoded += &format!("%{byte:02X}"),
        }
    }
    encoded
}

/// The scheme, host and port of an absolute URL.
pub fn origin(url: &str) -> &str {
    let host_start = url.find("://").map_or(0, |scheme_end| scheme_end + 3);
    let (_, from_host) = url.split_at(host_start);
    &url[..host_start + from_host.find(['/', '?', '#']).unwrap_or(from_host.len())]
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
