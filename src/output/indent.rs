//! Lays out JSON text without parsing it, so key order and long numbers come through as they are.

use std::io::{self, Write};

/// Writes valid JSON with a two-space indent, `"key": value` spacing and a final newline.
pub fn write(json: &str, out: &mut impl Write) -> io::Result<()> {
    let json = super::escape::json(json);
    let mut rest = json.trim_ascii().as_bytes();
    let mut depth = 0_usize;
    while let Some(&first) = rest.first() {
        let (token, after) = rest.split_at(if first == b'"' { string_length(rest) } else { 1 });
        rest = after.trim_ascii_start();
        match (first, rest.first()) {
            (b'{' | b'[', Some(&close @ (b'}' | b']'))) => {
                out.write_all(&[first, close])?;
                rest = rest[1..].trim_ascii_start();
            }
            (b'{' | b'[' | b',', _) => {
                depth += usize::from(first != b',');
                out.write_all(token)?;
                new_line(depth, out)?;
            }
            (b'}' | b']', _) => {
                depth = depth.saturating_sub(1);
                new_line(depth, out)?;
                out.write_all(token)?;
            }
            (b':', _) => out.write_all(b": ")?,
            _ => out.write_all(token)?,
        }
    }
    out.write_all(b"\n")
}

/// The length of the string that `json` starts with, quotes included.
fn string_length(json: &[u8]) -> usize {
    let mut length = 1;
    while let Some(&byte) = json.get(length) {
        length += if byte == b'\\' { 2 } else { 1 };
        if byte == b'"' {
            break;
        }
    }
    length.min(json.len())
}

fn new_line(depth: usize, out: &mut impl Write) -> io::Result<()> {
    out.write_all(b"\n")?;
    (0..depth).try_for_each(|_| out.write_all(b"  "))
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_layout_is_serde_jsons() {
        let json = r#" {"a": [ ], "b":{ },"c":[1.5,-20,{"d":"\\\" {报告}, :\\"}],"e":null} "#;
        let mut ours = Vec::new();
        super::write(json, &mut ours).unwrap();
        let theirs = format!("{:#}\n", serde_json::from_str::<serde_json::Value>(json).unwrap());
        assert_eq!(String::from_utf8(ours).unwrap(), theirs);
    }
}
