//! Text that must never be printed.

use serde::{Deserialize, Serialize};

/// An echo is known by this much of its start, since an error may quote only part of a long token.
const TELLTALE: usize = 12;
/// Anything shorter is a placeholder, and blanking it would garble ordinary words.
const SHORTEST: usize = 6;

/// An app secret or a token. It has neither `Display` nor `Debug`.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Secret(String);

impl Secret {
    /// Trims the text. `None` unless what is left is one word that a header can carry.
    pub fn new(text: &str) -> Option<Secret> {
        let word = text.trim_start_matches('\u{FEFF}').trim();
        is_word(word).then(|| Secret(word.to_owned()))
    }

    pub fn expose(&self) -> &str {
        &self.0
    }

    /// `text`, with every echo of this secret blanked.
    pub fn blank_in(&self, text: &str) -> String {
        let telltale = self.0.get(..TELLTALE).unwrap_or(&self.0);
        let (mut blanked, mut rest) = (String::new(), text);
        while telltale.len() >= SHORTEST
            && let Some(start) = rest.find(telltale)
        {
            let (before, echo) = rest.split_at(start);
            let alike = echo.chars().zip(self.0.chars()).take_while(|(echoed, ours)| echoed == ours);
            rest = &echo[alike.map(|(echoed, _)| echoed.len_utf8()).sum()..];
            blanked.extend([before, "[hidden]"]);
        }
        blanked + rest
    }
}

pub const WORD_RULE: &str = "must be one word of ASCII, with no spaces or line breaks inside";

pub fn is_word(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_graphic())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_echo_is_blanked_even_when_cut_short() {
        let secret = Secret::new(" u-0123456789abcdefghij\r\n").unwrap();
        assert_eq!(
            secret.blank_in("坏 u-0123456789abcdefghij, then u-0123456789abcd…"),
            "坏 [hidden], then [hidden]…"
        );
        assert_eq!(Secret::new("s").unwrap().blank_in("so it stays"), "so it stays");
    }
}
