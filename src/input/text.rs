//! Text as people save it: with a BOM, with CRLF, or as UTF-16.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use crate::env::Env;
use crate::error::{Error, Result};

const MAX_BYTES: u64 = 64 << 20;

/// The text of a flag that may be `-` for stdin, `@FILE`, or `@@` for a leading `@`.
pub fn argument(env: &Env, flag: impl Display, typed: &str) -> Result<String> {
    let (source, text) = match typed.strip_prefix('@') {
        Some(literal) if literal.starts_with('@') => return Ok(literal.to_owned()),
        Some(path) => (format!("{path:?}"), read_file(&super::path::resolve(env, &flag, path)?)),
        None if typed == "-" => ("stdin".to_owned(), read(io::stdin().lock())),
        None => return Ok(typed.to_owned()),
    };
    text.map_err(|cause| {
        Error::invalid(&flag, format!("{flag}: cannot read {source}: {cause}"))
            .with_hint("give the text itself, @FILE, or - for stdin; write @@ for text that starts with @")
    })
}

pub fn read_file(path: &Path) -> io::Result<String> {
    read(File::open(path)?)
}

/// Reads to the end, and returns the text with no BOM and with LF line ends.
pub fn read(source: impl Read) -> io::Result<String> {
    let mut bytes = Vec::new();
    source.take(MAX_BYTES + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > MAX_BYTES {
        return Err(io::Error::new(io::ErrorKind::InvalidData, "it is over the limit of 64 MiB"));
    }
    let text = match bytes.as_slice() {
        [0xFF, 0xFE, rest @ ..] => from_utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => from_utf16(rest, u16::from_be_bytes),
        _ => String::from_utf8(bytes).ok(),
    };
    // A NUL is what UTF-16 without a BOM, and UTF-32, decode to.
    let text = text.filter(|text| !text.contains('\0')).ok_or_else(|| {
        io::Error::new(
            io::ErrorKind::InvalidData,
            "it is neither UTF-8 nor UTF-16 with a BOM; save it as UTF-8",
        )
    })?;
    Ok(text.trim_start_matches('\u{FEFF}').replace("\r\n", "\n").replace('\r', "\n"))
}

fn from_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Option<String> {
    let (pairs, []) = bytes.as_chunks() else { return None };
    char::decode_utf16(pairs.iter().copied().map(unit)).collect::<Result<_, _>>().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_way_of_saving_reads_the_same() {
        let saved = "\u{FEFF}报告\r\n🙂\r\n";
        let little: Vec<u8> = saved.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = saved.encode_utf16().flat_map(u16::to_be_bytes).collect();
        for bytes in [saved.as_bytes(), &little, &big, "报告\r🙂\r".as_bytes()] {
            assert_eq!(read(bytes).unwrap(), "报告\n🙂\n");
        }
    }

    #[test]
    fn other_encodings_are_refused_rather_than_guessed() {
        for bytes in [&b"caf\xE9"[..], b"a\0b\0", b"\xFF\xFEa", b"\xFF\xFE\0\0a\0\0\0"] {
            assert!(read(bytes).unwrap_err().to_string().contains("save it as UTF-8"), "{bytes:?}");
        }
    }
}
