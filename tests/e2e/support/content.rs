//! File contents, in a form that compares and prints well.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use sha2::{Digest, Sha256};

/// Files by path. Short text stands for itself, and anything else is described by size and hash.
pub type Tree = BTreeMap<String, String>;

/// As in the sandbox's own descriptions.
const LONGEST_TEXT: usize = 64 << 10;

pub fn tree_of(files: &[(&str, &str)]) -> Tree {
    files.iter().map(|&(path, text)| (path.to_owned(), describe(text.as_bytes()))).collect()
}

/// Files that all differ, `d0/f0`, `d1/f1` and so on, dealt round this many folders.
pub fn numbered(files: usize, folders: usize) -> Vec<(String, String)> {
    (0..files).map(|number| (format!("d{}/f{number}", number % folders), format!("file {number}"))).collect()
}

pub fn describe(content: &[u8]) -> String {
    match str::from_utf8(content) {
        Ok(text) if text.len() <= LONGEST_TEXT => text.to_owned(),
        _ => describe_opaque(content.len(), &sha256(content)),
    }
}

pub fn describe_opaque(size: usize, sha256: &str) -> String {
    format!("<{size} bytes, SHA-256 {sha256}>")
}

pub fn sha256(content: &[u8]) -> String {
    Sha256::digest(content).iter().map(|byte| format!("{byte:02x}")).collect::<Vec<_>>().concat()
}

/// Binary content that depends on the seed. Its period is prime, so a misplaced block or range shows.
pub fn noise(length: usize, seed: u8) -> Vec<u8> {
    const PERIOD: usize = 65_521;
    let blocks = (0..=u16::MAX).flat_map(|block| Sha256::digest([[seed, 0], block.to_le_bytes()].concat()));
    let period: Vec<u8> = blocks.take(PERIOD.min(length)).collect();
    let mut content = period.repeat(length.div_ceil(PERIOD));
    content.truncate(length);
    content
}

/// One of the stored formats in `testdata/formats`.
pub fn sample(name: &str) -> String {
    fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("testdata/formats").join(name)).unwrap()
}

/// As Unix, Notepad and PowerShell save it. The last two end their lines with `line_end`.
pub fn saved_forms(text: &str, line_end: &str) -> [Vec<u8>; 4] {
    let windows = format!("\u{FEFF}{}", text.replace('\n', line_end));
    let utf16 = |bytes: fn(u16) -> [u8; 2]| windows.encode_utf16().flat_map(bytes).collect();
    [text.into(), windows.clone().into(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)]
}
