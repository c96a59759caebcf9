//! The file name in a `Content-Disposition` header.

use super::url::decode;

/// The encoded `filename*` wins over the plain `filename`, which is a stand-in for old clients.
pub fn file_name(header: &str) -> Option<String> {
    let encoded = parameter(header, "filename*").and_then(|value| decode(value.splitn(3, '\'').nth(2)?));
    encoded.or_else(|| parameter(header, "filename")).filter(|name| !name.is_empty())
}

fn parameter(header: &str, wanted: &str) -> Option<String> {
    let mut rest = header.split_once(';')?.1;
    loop {
        let (name, after) = rest.split_once('=')?;
        let (value, after) = leading_value(after.trim_start());
        if name.trim_start_matches([';', ' ']).trim_end().eq_ignore_ascii_case(wanted) {
            return Some(value);
        }
        rest = after;
    }
}

/// A quoted or bare value, and what follows it.
fn leading_value(text: &str) -> (String, &str) {
    let Some(quoted) = text.strip_prefix('"') else {
        let (value, rest) = text.split_once(';').unwrap_or((text, ""));
        return (value.trim_end().to_owned(), rest);
    };
    let (mut value, mut chars) = (String::new(), quoted.chars());
    while let Some(next) = chars.next().filter(|next| *next != '"') {
        value.extend(if next == '\\' { chars.next() } else { Some(next) });
    }
    (value, chars.as_str())
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_name_is_read_in_each_of_its_spellings() {
        for (header, name) in [
            ("attachment; filename=a.txt; size=3", Some("a.txt")),
            (r#"attachment; FileName="a; \"b\".txt""#, Some(r#"a; "b".txt"#)),
            ("attachment; filename=\"_.md\"; filename*=UTF-8''%E6%8A%A5%20a.md", Some("报 a.md")),
            ("attachment; filename*=UTF-8''%E6%; filename=报.md", Some("报.md")),
            ("attachment; filename=\"\"", None),
            ("attachment", None),
        ] {
            assert_eq!(super::file_name(header).as_deref(), name, "{header}");
        }
    }
}
