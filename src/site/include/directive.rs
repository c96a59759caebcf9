//! The ways in which generators say "put that file here".

use std::collections::HashMap;
use std::ops::Range;

use super::mention::{self, Mention};
use super::select::{Section, Selection, indent_of};
use crate::document::scan::code;
use crate::site::files::Start;

pub struct Directive {
    pub bytes: Range<usize>,
    pub is_in_code: bool,
    pub meaning: Meaning,
}

pub enum Meaning {
    /// It may name no file at all, as a marker does.
    Include(Vec<Wanted>),
    /// Its first byte is an escape, so the rest is text.
    Escaped,
    Mention(Mention),
}

pub struct Wanted {
    pub path: String,
    pub start: Start,
    pub selection: Selection,
    pub form: Form,
    /// Whether it stays as it is written if it finds nothing, because it may be a link or an example.
    pub is_optional: bool,
}

pub enum Form {
    /// The lines as they are, in the place of the directive.
    Lines,
    /// Set apart from the lines around it.
    Blocks,
    /// In a fence with this info string.
    Code(String),
}

impl Directive {
    /// What to put before it, so that it is text. Markdown's own escapes see to the other kinds.
    pub fn escape(&self, text: &str) -> Option<char> {
        match text.as_bytes()[self.bytes.start..] {
            [b'{' | b'\\', ..] | [b'<', b'<', ..] => Some('\\'),
            [b'-' | b';', ..] => Some(';'),
            _ => None,
        }
    }
}

/// In the order of `text`, whose lines end in line feeds. With `is_code`, all of it stands in a fence.
pub fn find(text: &str, is_code: bool) -> Vec<Directive> {
    if !text.lines().any(may_be_one) {
        return Vec::new();
    }
    let lines: Vec<_> = code::lines(text).collect();
    let blanked = code::blanked(text);
    let (mut found, mut partials) = (Vec::<Directive>::new(), HashMap::new());
    let mut is_in_note = false;
    for (index, line) in lines.iter().enumerate() {
        if found.last().is_some_and(|last| line.start < last.bytes.end) {
            continue;
        }
        let is_in_code = is_code || !line.is_prose();
        let shown = &blanked[line.start..][..line.text.len()];
        let indent = indent_of(line.text);
        let said = line.text[indent..].trim_end();
        let is_hidden =
            !is_in_code && (is_in_note || shown.get(indent..).is_none_or(|it| it.starts_with(' ')));
        is_in_note ^= shown.matches("%%").count() % 2 == 1;
        let whole = line.start + indent..line.start + indent + said.len();
        let is_below_reference =
            lines[..index].last().is_some_and(|above| above.text.contains("{% content-ref"));
        let mut add = |bytes, meaning| found.push(Directive { bytes, is_in_code, meaning });

        if let Some(wanted) = vitepress_include(said, is_in_code) {
            add(whole, Meaning::Include(vec![wanted]));
        } else if !is_hidden && let Some((meaning, more)) = snippet(said, &lines[index + 1..]) {
            add(whole.start..more.unwrap_or(whole.end), meaning);
        } else if !is_hidden && let Some(meaning) = in_braces(said) {
            add(whole, meaning);
        } else if !is_hidden
            && !is_in_code
            && let Some(wanted) = in_prose(said, &mut partials)
        {
            add(whole, Meaning::Include(vec![wanted]));
        } else if !is_in_code && !shown.contains("{{") && (is_below_reference || mention::is_marked(shown)) {
            for (bytes, mention) in mention::find(line.text) {
                if !shown[bytes.start..].starts_with(' ') {
                    add(line.start + bytes.start..line.start + bytes.end, Meaning::Mention(mention));
                }
            }
        } else {
            for (bytes, mut meaning) in mdbook(line.text) {
                let is_quoted = !is_in_code && shown.as_bytes()[bytes.end - 1] == b' ';
                if is_quoted && !line.text[..bytes.start].contains('`') {
                    continue;
                }
                if let Meaning::Include(wanted) = &mut meaning {
                    wanted.iter_mut().for_each(|wanted| wanted.is_optional = is_quoted);
                }
                add(line.start + bytes.start..line.start + bytes.end, meaning);
            }
        }
    }
    found
}

/// Spares the parsing of a text that has none.
fn may_be_one(line: &str) -> bool {
    let said = &line[indent_of(line)..];
    ["<<< ", "![[", "{!", "\\{!", "{* ", "\\{* "].iter().any(|start| said.starts_with(start))
        || mention::is_marked(said)
        || said.starts_with(['<', '{']) && said.contains("include")
        || said.starts_with("import ") && said.contains(".md")
        || said.contains("8<-")
        || said.contains("{{") && said.contains('#')
}

fn wanted(path: &str, start: Start, selection: Selection, form: Form) -> Wanted {
    Wanted { path: path.trim().to_owned(), start, selection, form, is_optional: false }
}

/// `{{#include FILE}}`, `{{#include FILE:2:10}}` or `{{#include FILE:anchor}}`, anywhere in a line.
fn mdbook(line: &str) -> Vec<(Range<usize>, Meaning)> {
    let (mut found, mut done) = (Vec::new(), 0);
    while let Some(end) = line[done..].find("}}").map(|at| done + at) {
        let start = line[done..end].rfind("{{").map(|at| done + at);
        done = end + 2;
        let Some(start) = start else { continue };
        let Some((verb, rest)) = line[start + 2..end].trim().split_once(' ') else { continue };
        let argument =
            if verb == "#playground" { rest.split_whitespace().next().unwrap_or(rest) } else { rest };
        let (path, part) = argument.trim().split_once(':').unwrap_or((argument, ""));
        let selection = match part.split_once(':') {
            None if part.parse::<usize>().is_ok() => Selection::of_range_or_line(part),
            _ => Selection::of_lines_or_region(part),
        };
        let included = match verb {
            "#include" | "#rustdoc_include" => vec![wanted(path, Start::File, selection, Form::Lines)],
            "#playground" => vec![wanted(path, Start::File, selection, Form::Code("rust".to_owned()))],
            "#title" => Vec::new(),
            _ => continue,
        };
        found.push(match line[..start].ends_with('\\') {
            true => (start - 1..done, Meaning::Escaped),
            false => (start..done, Meaning::Include(included)),
        });
    }
    found
}

/// `--8<-- "FILE:2:10"`, or one file on each line up to a second `--8<--`, whose end it then gives.
fn snippet(said: &str, below: &[code::Line]) -> Option<(Meaning, Option<usize>)> {
    fn after_scissors(said: &str) -> Option<&str> {
        let rest = said.strip_prefix('-')?.trim_start_matches('-').strip_prefix("8<-")?;
        Some(rest.trim_start_matches('-').trim())
    }
    let one = |named: &str| {
        let (path, part) = match named.split_once(':') {
            Some(parts) if !named.contains("://") => parts,
            _ => (named, ""),
        };
        wanted(path, Start::Project, Selection::of_lines_or_region(part), Form::Lines)
    };
    let rest = after_scissors(said.trim_start_matches(';'))?;
    let quoted = rest.strip_prefix(['"', '\'']).and_then(|rest| rest.strip_suffix(['"', '\'']));
    let is_marker = rest.starts_with("[start:") || rest.starts_with("[end:");
    if quoted.is_none() && !is_marker && !rest.is_empty() {
        return None;
    } else if said.starts_with(';') {
        return Some((Meaning::Escaped, None));
    } else if !rest.is_empty() {
        return Some((
            Meaning::Include(quoted.filter(|it| !it.starts_with(';')).map(one).into_iter().collect()),
            None,
        ));
    }
    let said = |line: &code::Line<'_>| line.text[indent_of(line.text)..].trim().to_owned();
    let end = below.iter().position(|line| line.text.contains("8<-"))?;
    after_scissors(&said(&below[end])).filter(|rest| rest.is_empty())?;
    let named = below[..end].iter().map(said).filter(|named| !named.is_empty() && !named.starts_with(';'));
    let closer = below[end].start + below[end].text.trim_end().len();
    Some((Meaning::Include(named.map(|named| one(&named)).collect()), Some(closer)))
}

/// MkDocs: `{! FILE !}` or `{!> FILE !}` for its lines, and `{* FILE ln[2:10] hl[3] *}` for a block of code.
fn in_braces(said: &str) -> Option<Meaning> {
    let unescaped = said.strip_prefix('\\').unwrap_or(said);
    let lines = unescaped.strip_prefix("{!").and_then(|rest| rest.strip_suffix("!}"));
    let inside = lines.or_else(|| unescaped.strip_prefix("{* ")?.strip_suffix("*}"))?;
    let mut words = inside.trim_start_matches('>').split_whitespace();
    let path = words.next()?;
    let (_, extension) = path.rsplit_once('.')?;
    let mut selection = Selection::default();
    for option in words {
        if let ("ln", ranges) = option.strip_suffix(']')?.split_once('[')? {
            let lines_of = |range: &str| Selection::of_range_or_line(range).lines;
            selection.lines = ranges.split(',').flat_map(lines_of).collect();
        }
    }
    // Templates have such braces too, as in `{!! $page.title !!}`.
    if extension.is_empty()
        || !extension.chars().all(|c| c.is_ascii_alphanumeric())
        || path.contains(['!', '$'])
    {
        return None;
    } else if unescaped.len() < said.len() {
        return Some(Meaning::Escaped);
    }
    let form = if lines.is_some() { Form::Lines } else { Form::Code(extension.to_owned()) };
    Some(Meaning::Include(vec![wanted(path, Start::Project, selection, form)]))
}

/// `<!--@include: FILE#region{2,10}-->`
fn vitepress_include(said: &str, is_in_code: bool) -> Option<Wanted> {
    let named = said.strip_prefix("<!--")?.strip_suffix("-->")?.trim().strip_prefix("@include:")?.trim();
    let (named, lines) = named.strip_suffix('}').and_then(|it| it.rsplit_once('{')).unwrap_or((named, ","));
    let (path, region) = named.split_once('#').map_or((named, None), |(path, it)| (path, Some(it)));
    let section = region.map(|region| Section::Region(region.to_owned()));
    let selection = Selection { section, ..Selection::of_lines(lines, ',') };
    Some(Wanted { is_optional: is_in_code, ..wanted(path, Start::File, selection, Form::Lines) })
}

/// The kinds that stand alone on a line, outside code. `partials` holds the files that MDX has imported so far.
fn in_prose(said: &str, partials: &mut HashMap<String, String>) -> Option<Wanted> {
    let whole = |path: &str| wanted(path, Start::File, Selection::default(), Form::Blocks);
    if let Some(rest) = said.strip_prefix("<<< ") {
        return Some(vitepress_code(rest.trim()));
    } else if let Some(name) = said.strip_prefix("![[").and_then(|rest| rest.strip_suffix("]]")) {
        return embed(name);
    } else if let Some(tag) = said.strip_prefix("{%").and_then(|rest| rest.strip_suffix("%}")) {
        let (_, path) =
            tag.trim().split_once(' ').filter(|(verb, _)| matches!(*verb, "include" | "include-markdown"))?;
        return markdown_path(path).map(whole);
    } else if let Some((name, path)) = said.strip_prefix("import ").and_then(|it| it.split_once(" from ")) {
        partials.insert(name.trim().to_owned(), markdown_path(path.trim_end_matches(';'))?.to_owned());
        return None;
    }
    let name = said.strip_prefix('<')?.strip_suffix("/>")?.split_whitespace().next()?;
    partials.get(name).map(|path| whole(path))
}

fn markdown_path(quoted: &str) -> Option<&str> {
    let path = quoted.trim().strip_prefix(['"', '\''])?.strip_suffix(['"', '\''])?;
    (path.ends_with(".md") || path.ends_with(".mdx")).then_some(path)
}

/// `<<< FILE#region{1,2 language} [title]`. The numbers only highlight lines.
fn vitepress_code(rest: &str) -> Wanted {
    let (rest, title) = rest.strip_suffix(']').and_then(|it| it.rsplit_once(" [")).unwrap_or((rest, ""));
    let (named, options) = rest.split_once('{').unwrap_or((rest, ""));
    let (path, region) = named.trim().split_once('#').map_or((named, None), |(path, it)| (path, Some(it)));
    let language = options.split([' ', '}', ':']).find(|word| word.starts_with(char::is_alphabetic));
    let language =
        language.or_else(|| Some(path.trim().rsplit('/').next()?.rsplit_once('.')?.1)).unwrap_or("");
    let info = if title.is_empty() { language.to_owned() } else { format!("{language} [{title}]") };
    let section = region.map(|region| Section::Region(region.to_owned()));
    wanted(path, Start::File, Selection { section, lines: Vec::new() }, Form::Code(info))
}

/// `![[Page]]`, `![[Page#Heading]]` or `![[Page#^block]]`
fn embed(inside: &str) -> Option<Wanted> {
    if inside.contains("]]") {
        return None;
    }
    let named = inside.split('|').next()?;
    let (name, part) = named.split_once('#').unwrap_or((named, ""));
    let section = match part.rsplit('#').next().unwrap_or_default().trim() {
        "" => None,
        part => Some(match part.strip_prefix('^') {
            Some(id) => Section::Block(id.to_owned()),
            None => Section::Heading(part.to_owned()),
        }),
    };
    let selection = Selection { section, lines: Vec::new() };
    Some(Wanted { is_optional: true, ..wanted(name, Start::Name, selection, Form::Blocks) })
}
