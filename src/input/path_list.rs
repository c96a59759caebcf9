//! A list of paths, one on a line, as git, find and people write it.

use std::path::Path;

use crate::rel_path::RelPath;

/// The paths below `root` that `text` names. An error names the line that is at fault.
pub fn parse(text: &str, root: &Path) -> Result<Vec<RelPath>, String> {
    let mut paths = Vec::new();
    for (line, number) in text.lines().zip(1..) {
        let fault = |problem: &str| format!("line {number}, {line:?}, {problem}");
        let exists = |name: &str| root.join(name).symlink_metadata().is_ok();
        // Space around a name is a slip, unless the file is really called so.
        let name = match line.trim() {
            "" => continue,
            trimmed if trimmed != line && exists(line) => line.to_owned(),
            trimmed => match trimmed.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
                Some(quoted) if !exists(trimmed) => {
                    unquoted(quoted).ok_or_else(|| fault("is not quoted as git quotes a name in UTF-8"))?
                }
                _ => trimmed.to_owned(),
            },
        };
        let relative = Path::new(&name).strip_prefix(root).ok().and_then(Path::to_str).unwrap_or(&name);
        let names: Vec<_> = relative.split('/').filter(|name| !matches!(*name, "" | ".")).collect();
        match RelPath::parse(&names.join("/")) {
            Some(path) if !relative.starts_with('/') => paths.push(path),
            // `find .` opens with the root itself.
            None if names.is_empty() && !relative.starts_with('/') => {}
            _ => return Err(fault("is not below the local directory")),
        }
    }
    Ok(paths)
}

/// Git writes an unusual name as a C string, with its other bytes in octal.
fn unquoted(quoted: &str) -> Option<String> {
    let (mut name, mut rest) = (Vec::new(), quoted.bytes());
    while let Some(byte) = rest.next() {
        if byte != b'\\' {
            name.push(byte);
            continue;
        }
        name.push(match rest.next()? {
            b'a' => 7,
            b'b' => 8,
            b't' => b'\t',
            b'n' => b'\n',
            b'v' => 11,
            b'f' => 12,
            b'r' => b'\r',
            plain @ (b'"' | b'\\') => plain,
            first => {
                u8::from_str_radix(str::from_utf8(&[first, rest.next()?, rest.next()?]).ok()?, 8).ok()?
            }
        });
    }
    String::from_utf8(name).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parsed(text: &str) -> Result<Vec<String>, String> {
        Ok(parse(text, Path::new("/no/such/root"))?.iter().map(RelPath::to_string).collect())
    }

    #[test]
    fn every_spelling_gives_the_plain_path() {
        let text = ".\n./a/b\n\n  c d \n\"\\346\\212\\245\\t\\\"x\\\".txt\"\n/no/such/root/e//f/\n#recycle\n";
        assert_eq!(parsed(text).unwrap(), ["a/b", "c d", "报\t\"x\".txt", "e/f", "#recycle"]);
    }

    #[test]
    fn a_refusal_names_the_line() {
        for line in ["../a", "a/../../b", "/etc/passwd", "/", "\"\\377\"", "\"a\\q\"", "\"\\000\""] {
            assert!(parsed(&format!("a\n{line}")).unwrap_err().starts_with("line 2, "), "{line}");
        }
    }
}
