//! The YAML or TOML at the top of a file. Only its title is read.

use std::ops::Range;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FrontMatter {
    /// Where the body starts.
    pub end: usize,
    /// The title, and the bytes of its value as written.
    pub title: Option<(String, Range<usize>)>,
}

/// The front matter that starts at the byte `start`, in a text whose lines end in line feeds.
pub fn find(text: &str, start: usize) -> Option<FrontMatter> {
    let mut lines = text[start..].split_inclusive('\n').scan(start, |end, line| {
        *end += line.len();
        Some((*end - line.len(), line))
    });
    // Editors leave blank lines above it, and a divider there would be of no use.
    let (closers, equals): (&[&str], _) = match lines.find(|(_, line)| !line.trim().is_empty())?.1.trim_end()
    {
        "---" => (&["---", "..."], ':'),
        "+++" => (&["+++"], '='),
        _ => return None,
    };
    let mut inside = Vec::new();
    for (at, line) in lines {
        if closers.contains(&line.trim_end()) {
            return is_data(&inside, equals)
                .then(|| FrontMatter { end: at + line.len(), title: title(&inside, equals) });
        }
        inside.push((at, line));
    }
    None
}

/// Two dividers with prose between them are not front matter.
fn is_data(lines: &[(usize, &str)], equals: char) -> bool {
    let is_blank = |(_, line): &(usize, &str)| line.trim().is_empty();
    let is_set_apart = lines.first().is_some_and(is_blank) && lines.last().is_some_and(is_blank);
    let mut said = lines.iter().filter(|line| !is_blank(line) && !line.1.starts_with('#')).peekable();
    let opens_as_data = said.peek().is_some_and(|(_, first)| first.contains([equals, '[']));
    lines.is_empty() || !is_set_apart && opens_as_data && said.any(|(_, line)| entry(line, equals).is_some())
}

fn entry(line: &str, equals: char) -> Option<(&str, &str)> {
    let (key, value) = line.split_once(equals)?;
    let key = key.trim_end().trim_matches(['"', '\'']);
    let is_key = key.starts_with(char::is_alphanumeric) || key.starts_with('_');
    let is_key = is_key && key.chars().all(|c| c.is_alphanumeric() || "_-. ".contains(c));
    (is_key && (equals == '=' || value.starts_with(char::is_whitespace))).then_some((key, value))
}

fn title(lines: &[(usize, &str)], equals: char) -> Option<(String, Range<usize>)> {
    let top_level = lines.iter().take_while(|(_, line)| !line.starts_with('['));
    let (index, value) = top_level.enumerate().find_map(|(index, (_, line))| {
        entry(line, equals)
            .filter(|(key, _)| key.eq_ignore_ascii_case("title"))
            .map(|(_, value)| (index, value))
    })?;
    let (at, line) = lines[index];
    let start = (at + line.len() - value.trim_start().len()).min(at + line.trim_end().len());
    let more: Vec<_> =
        lines[index + 1..].iter().take_while(|(_, line)| line.starts_with([' ', '\t'])).collect();
    let (title, end) = match more.last() {
        Some((last_at, last)) if equals == ':' => {
            let first = Some(value.trim()).filter(|first| !first.starts_with(['>', '|']));
            let pieces: Vec<_> = first.into_iter().chain(more.iter().map(|(_, line)| line.trim())).collect();
            (scalar(pieces.join(" ").trim()).0, last_at + last.trim_end().len())
        }
        _ => {
            let (title, length) = scalar(value.trim());
            (title, start + length)
        }
    };
    (!title.trim().is_empty()).then(|| (title.trim().to_owned(), start..end))
}

/// The string that a value starts with, and how many bytes it takes up.
fn scalar(value: &str) -> (String, usize) {
    if value.starts_with('"') {
        let mut strings = serde_json::Deserializer::from_str(value).into_iter::<String>();
        if let Some(Ok(string)) = strings.next() {
            return (string, strings.byte_offset());
        }
    }
    if let Some(quote) = value.chars().next().filter(|quote| matches!(quote, '"' | '\''))
        && let Some(length) = value[1..].replace("''", "  ").find(quote)
    {
        return (value[1..=length].replace("''", "'"), length + 2);
    }
    let bare = value.split(" #").next().unwrap_or_default().trim_end();
    (bare.to_owned(), bare.len())
}

/// A title as a value to stand where `old` did. JSON's strings are YAML's and TOML's too.
pub fn value(title: &str, old: &str) -> String {
    let is_plain = title.starts_with(char::is_alphabetic)
        && title.contains(' ')
        && title.chars().all(|c| c.is_alphanumeric() || " -_.,()".contains(c));
    if is_plain && !old.starts_with(['"', '\'']) {
        title.to_owned()
    } else {
        serde_json::json!(title).to_string()
    }
}
