//! Percent-encoding, as links and paths carry it.

use percent_encoding::percent_encode_byte;

use crate::http::url;

/// Text that is not validly encoded is returned as it is.
pub fn percent_decode(text: &str) -> String {
    url::decode(text).unwrap_or_else(|| text.to_owned())
}

/// Encodes each character that is not to be kept.
pub fn percent_encode(text: &str, keep: fn(char) -> bool) -> String {
    let mut encoded = String::with_capacity(text.len());
    for character in text.chars() {
        if keep(character) {
            encoded.push(character);
        } else {
            encoded.extend(character.encode_utf8(&mut [0; 4]).bytes().map(percent_encode_byte));
        }
    }
    encoded
}
