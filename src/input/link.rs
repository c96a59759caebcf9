//! Resource tokens as they are typed, or pasted inside a link.

use std::fmt::Display;

use super::is_invisible;
use crate::error::{Error, Result};

/// Without the host, query and fragment, any of which could pass for a marker.
pub fn path_of(link: &str) -> &str {
    let address = link.split(['?', '#']).next().unwrap_or_default();
    address.split_once("://").map_or(address, |(_, rest)| rest.trim_start_matches(|c| c != '/'))
}

/// The segment after `marker` (such as `/wiki/`) in a link's path.
pub fn token_after<'a>(link: &'a str, marker: &str) -> Option<&'a str> {
    let (_, rest) = path_of(link).split_once(marker)?;
    rest.split('/').next().filter(|token| !token.is_empty())
}

/// A bare token, or the one in a link that holds `marker`.
pub fn token_or_link<'a>(flag: impl Display, typed: &'a str, marker: &str) -> Result<&'a str> {
    let typed = typed.trim();
    match token_after(typed, marker) {
        Some(inside) => token(flag, inside),
        None if typed.contains("://") => {
            Err(Error::invalid(&flag, format!("{flag} is a link of the wrong kind: {typed:?}"))
                .with_hint(format!("give a token, or a link like https://example.feishu.cn{marker}TOKEN")))
        }
        None => token(flag, typed),
    }
}

/// A bare token, trimmed. Tokens are opaque, so only what could change the meaning of a URL is refused.
pub fn token(flag: impl Display, typed: &str) -> Result<&str> {
    let token = typed.trim();
    let problem = if token.is_empty() {
        "is required"
    } else if token.split(['/', '\\']).any(|segment| segment == "..") || token == "." {
        "must not contain a '..' segment"
    } else if token.chars().any(|c| matches!(c, '?' | '#' | '%') || c.is_control() || is_invisible(c)) {
        "contains invalid characters"
    } else {
        return Ok(token);
    };
    Err(Error::invalid(&flag, format!("{flag} {problem}"))
        .with_hint("the token is the last part of the item's link, before any '?'"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_link_stands_for_its_token() {
        let folder = |typed| token_or_link("--f", typed, "/folder/").map_err(|error| error.message.clone());
        assert_eq!(folder(" fldA \n"), Ok("fldA"));
        assert_eq!(folder("https://x.feishu.cn/drive/folder/fldA/?from=a#b"), Ok("fldA"));
        assert!(
            folder("https://x.feishu.cn/docx/doxA?next=/folder/fldA").unwrap_err().contains("wrong kind")
        );
        assert_eq!(folder("https://folder/drive/folder/fldA"), Ok("fldA"));
        assert_eq!(folder("a%2e").unwrap_err(), "--f contains invalid characters");
        assert!(folder("a/../b").unwrap_err().contains(".."));
        assert_eq!(folder(" ").unwrap_err(), "--f is required");
    }
}
