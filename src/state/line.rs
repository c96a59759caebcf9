//! One line of a state file: the Adler-32 of some JSON in hex, a space, and that JSON.

use std::io::{self, Write};

use serde::Serialize;

pub fn write(out: &mut dyn Write, value: &impl Serialize) -> io::Result<()> {
    let json = serde_json::to_string(value)?;
    writeln!(out, "{:08x} {json}", adler2::adler32_slice(json.as_bytes()))
}

/// The JSON of a line that is whole and unaltered, newline included.
pub fn verified(line: &[u8]) -> Option<&[u8]> {
    let (checksum, rest) = line.split_at_checked(8)?;
    let json = rest.strip_prefix(b" ")?.strip_suffix(b"\n")?;
    let checksum = u32::from_str_radix(str::from_utf8(checksum).ok()?, 16).ok()?;
    (checksum == adler2::adler32_slice(json)).then_some(json)
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_line_that_is_cut_or_altered_is_not_believed() {
        let mut line = Vec::new();
        super::write(&mut line, &("a", 12)).unwrap();
        assert_eq!(super::verified(&line), Some(&br#"["a",12]"#[..]));
        for position in 0..line.len() {
            assert_eq!(super::verified(&line[..position]), None);
            let mut altered = line.clone();
            altered[position] ^= 1;
            assert_eq!(super::verified(&altered), None, "{position}");
        }
    }
}
