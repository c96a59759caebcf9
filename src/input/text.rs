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
    let text = match file_of(typed) {
        Some(path) => read_file(&super::path::resolve(env, &flag, path)?),
        None if typed == "-" => read(io::stdin().lock()),
        None => return Ok(typed.strip_prefix('@').unwrap_or(typed).to_owned()),
    };
    text.map_err(|cause| {
        let source = source_of(typed).unwrap_or_default();
        let error = Error::invalid(&flag, format!("{flag}: cannot read {source}: {cause}"));
        match cause.kind() {
            io::ErrorKind::NotFound => {
                error.with_hint("check the path; write @@ for text that starts with @")
            }
            _ => error,
        }
    })
}

/// Where `argument` reads `typed` from, for an error to name. `None` if that is the text itself.
pub fn source_of(typed: &str) -> Option<String> {
    match file_of(typed) {
        Some(path) => Some(format!("{path:?}")),
        None => (typed == "-").then(|| "stdin".to_owned()),
    }
}

/// The path in an `@FILE`.
pub fn file_of(typed: &str) -> Option<&str> {
    typed.strip_prefix('@').filter(|path| !path.starts_with('@'))
}

pub fn read_file(path: &Path) -> io::Result<String> {
    read(File::open(path)?)
}

/// For a format in which a carriage return can be content.
pub fn read_file_keeping_line_ends(path: &Path) -> io::Result<String> {
    read_keeping_line_ends(&mut File::open(path)?)
}

/// Reads to the end, and returns the text with no BOM and with LF line ends.
pub fn read(mut source: impl Read) -> io::Result<String> {
    Ok(read_keeping_line_ends(&mut source)?.replace("\r\n", "\n").replace('\r', "\n"))
}

fn read_keeping_line_ends(source: &mut dyn Read) -> io::Result<String> {
    let mut bytes = Vec::new();
    source.take(MAX_BYTES + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > MAX_BYTES {
        return Err(io::Error::new(io::ErrorKind::InvalidData, "it is over the limit of 64 MiB"));
    }
    let text = decode(&bytes).map_err(|cause| io::Error::new(io::ErrorKind::InvalidData, cause))?;
    Ok(text.trim_start_matches('\u{FEFF}').to_owned())
}

/// Guesses at an encoding only to explain why it is refused.
fn decode(bytes: &[u8]) -> Result<String, String> {
    let resave = |cause: &str| format!("{cause}; save it as UTF-8");
    let line_after = |start: &[u8]| start.split(|&byte| byte == b'\n').count();
    let damaged = || resave("it is marked as UTF-16, but is cut off or damaged");
    let text = match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => return Err(resave("it is UTF-32")),
        [0xFF, 0xFE, rest @ ..] => from_utf16(rest, u16::from_le_bytes).ok_or_else(damaged)?,
        [0xFE, 0xFF, rest @ ..] => from_utf16(rest, u16::from_be_bytes).ok_or_else(damaged)?,
        [b'P', b'K', 3, 4, ..] => return Err("it is a zip archive or an Office file, not text".to_owned()),
        [0x1F, 0x8B, ..] => return Err("it is compressed with gzip; unpack it first".to_owned()),
        _ if seems_utf16(bytes) => return Err(resave("it seems to be UTF-16 without a BOM")),
        _ => str::from_utf8(bytes).map(str::to_owned).map_err(|fault| {
            let line = line_after(&bytes[..fault.valid_up_to()]);
            match fault.error_len() {
                Some(_) => resave(&format!("line {line} is not UTF-8, and may be GBK or Windows-1252")),
                None => resave(&format!("line {line} is cut off within a character, or is not UTF-8")),
            }
        })?,
    };
    match text.split_once('\0') {
        Some((before, _)) => {
            Err(format!("line {} holds a NUL character; remove it", line_after(before.as_bytes())))
        }
        None => Ok(text),
    }
}

/// Each ASCII character of UTF-16 has a zero for its other byte, and always on the same side.
fn seems_utf16(bytes: &[u8]) -> bool {
    let (pairs, []) = bytes.as_chunks::<2>() else { return false };
    let zeros_on = |side: usize| pairs.iter().filter(|pair| pair[side] == 0 && pair[1 - side] != 0).count();
    zeros_on(0).abs_diff(zeros_on(1)) >= (pairs.len() / 20).max(2)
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
    fn a_refusal_names_the_cause_and_its_line() {
        for (bytes, cause) in [
            (&b"one\ntwo\0 three\n"[..], "line 2 holds a NUL character; remove it"),
            (b"one\n\xB1\xA8\xB8\xE6\n", "line 2 is not UTF-8"),
            (b"one\n\n\xE6\x8A", "line 3 is cut off"),
            (b"\0a\0b", "UTF-16 without a BOM"),
            (b"PK\x03\x04\0\0", "Office file"),
        ] {
            assert!(read(bytes).unwrap_err().to_string().contains(cause), "{bytes:?}");
        }
    }

    #[test]
    fn other_encodings_are_refused_rather_than_guessed() {
        for bytes in [&b"caf\xE9"[..], b"a\0b\0", b"\xFF\xFEa", b"\xFF\xFE\0\0a\0\0\0"] {
            assert!(read(bytes).unwrap_err().to_string().contains("save it as UTF-8"), "{bytes:?}");
        }
    }
}
