//! Includes. They are expanded as text before a page is parsed, and folded up again before its file is written.

mod attached;
mod directive;
mod fold;
mod mention;
mod moves;
mod select;
#[cfg(test)]
mod tests;

use std::collections::HashMap;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::files::{Files, Refusal, Start, is_markdown};
use super::problem::Problem;
use super::properties::Properties;
use crate::document::{FrontMatter, MAX_FILE_BYTES, percent_decode};
use crate::fingerprint::open_regular;
use crate::input;
use crate::rel_path::RelPath;
use directive::{Directive, Form, Meaning, Wanted};
use mention::Mention;
pub use moves::includes_after_moves;
use select::{Selection, indent_of};

const MAX_DEPTH: usize = 10;
const MAX_INCLUDES: usize = 1000;
const MAX_INCLUDED_BYTES: u64 = 2_000_000;
/// Stands for an include that gives no text, so that its place can be found again.
const NOTHING: &str = "<!-- -->";

/// A page's text with all that it includes.
#[derive(Clone, Default)]
pub struct Expansion {
    pub text: String,
    /// The names of the files that gave it, from the root. The page is the first.
    files: Vec<String>,
    /// For each line.
    origins: Vec<Origin>,
    /// The page's own includes, in order.
    spans: Vec<Span>,
}

#[derive(Clone, Copy)]
struct Origin {
    file: usize,
    line: usize,
}

#[derive(Clone)]
struct Span {
    /// In the expanded text.
    bytes: Range<usize>,
    /// As the page has it. It is empty for what is appended to the page.
    directive: String,
    line: usize,
    /// It only words a link, so an edit in it goes into the page's file like any other.
    is_mention: bool,
}

/// Some lines of one file, which may hold directives.
struct Excerpt<'a> {
    location: &'a Path,
    /// Its lines end in line feeds.
    text: &'a str,
    origins: &'a [Origin],
    is_code: bool,
}

struct Expander<'a> {
    files: &'a Files,
    names: Vec<String>,
    read: HashMap<PathBuf, Rc<str>>,
    /// What is being included now, outermost first.
    open: Vec<(PathBuf, Selection)>,
    count: usize,
    mentions: usize,
    size: usize,
}

impl Expansion {
    /// `None` if the page is no site's, or includes nothing.
    pub fn of(files: &Files, page: &RelPath, own: &str) -> Result<Option<Expansion>, Problem> {
        if !files.is_site() {
            return Ok(None);
        }
        let text = with_line_feeds(own);
        let directives = directives_in(&text);
        let is_plain = directives.is_empty() && files.appended().is_empty();
        if is_plain && !files.has_assets() {
            return Ok(None);
        }
        let location = page.under(files.root());
        let mut expander = Expander {
            files,
            names: vec![page.to_string()],
            read: HashMap::new(),
            open: vec![(location.clone(), Selection::default())],
            count: 0,
            mentions: 0,
            size: own.len(),
        };
        let origins: Vec<_> = (1..=text.split('\n').count()).map(|line| Origin { file: 0, line }).collect();
        let excerpt = Excerpt { location: &location, text: &text, origins: &origins, is_code: false };
        let line_end = if own.contains("\r\n") { "\r\n" } else { "\n" };
        let mut expansion = expander.expand(&excerpt, directives, own, line_end)?;
        let last = origins[origins.len() - 1];
        for path in files.appended() {
            let (selection, form) = (Selection::default(), Form::Lines);
            let wanted =
                Wanted { path: path.clone(), start: Start::Project, selection, form, is_optional: false };
            if let Some(included) = expander.include(&excerpt, last, &wanted, false)? {
                expansion.add_at_end(&included, line_end, last);
            }
        }
        for attachment in attached::to(files, page, &expansion.text) {
            expansion.add_at_end(&Expansion::of_line(&attachment, last), line_end, last);
        }
        if is_plain && expansion.spans.is_empty() {
            return Ok(None);
        }
        Ok(Some(Expansion { files: expander.names, ..expansion }))
    }

    /// The file and the line that a line of the text came from.
    pub fn origin(&self, line: usize) -> (&str, usize) {
        let origin = self.origins[line.clamp(1, self.origins.len()) - 1];
        (&self.files[origin.file], origin.line)
    }

    /// Whether the page's own file has any.
    pub fn has_includes(&self) -> bool {
        self.spans.iter().any(|span| !span.directive.is_empty())
    }

    fn of_line(text: &str, origin: Origin) -> Expansion {
        Expansion { text: text.to_owned(), origins: vec![origin], ..Expansion::default() }
    }

    /// Goes on in the current line. Each further line starts with `indent`.
    fn append(&mut self, more: &Expansion, line_end: &str, indent: &str) {
        self.origins.pop();
        self.origins.extend(&more.origins);
        self.text.push_str(&more.text.replace('\n', &[line_end, indent].concat()));
    }

    /// Below a blank line. `last` is the page's last line.
    fn add_at_end(&mut self, more: &Expansion, line_end: &str, last: Origin) {
        for _ in 0..2 {
            self.text.push_str(line_end);
            self.origins.push(last);
        }
        let start = self.text.len();
        self.append(more, line_end, "");
        let bytes = start..self.text.len();
        self.spans.push(Span { bytes, directive: String::new(), line: last.line, is_mention: false });
    }

    fn add_lines(&mut self, more: &Expansion) {
        if !self.origins.is_empty() {
            self.text.push('\n');
        }
        self.text.push_str(&more.text);
        self.origins.extend(&more.origins);
    }
}

impl Expander<'_> {
    /// `own` is the excerpt's text with the line ends that it really has.
    fn expand(
        &mut self,
        excerpt: &Excerpt,
        directives: Vec<Directive>,
        own: &str,
        line_end: &str,
    ) -> Result<Expansion, Problem> {
        let text = excerpt.text;
        let mut expansion = Expansion::of_line("", excerpt.origins[0]);
        let (mut copied, mut line) = (0, 0);
        let copy = |bytes: Range<usize>, line: &mut usize, expansion: &mut Expansion| {
            let ends = text[bytes.clone()].matches('\n').count();
            expansion.text.push_str(&own[bytes]);
            expansion.origins.extend(&excerpt.origins[*line + 1..][..ends]);
            *line += ends;
        };
        for Directive { bytes, is_in_code, meaning } in directives {
            copy(copied..bytes.start, &mut line, &mut expansion);
            copied = bytes.start;
            let origin = excerpt.origins[line];
            let included = match &meaning {
                Meaning::Escaped => {
                    copied += 1;
                    continue;
                }
                Meaning::Mention(mention) => {
                    self.titled(excerpt, mention).map(|it| Expansion::of_line(&it, origin))
                }
                Meaning::Include(all) => {
                    let included = self.include_all(excerpt, origin, all, is_in_code)?;
                    let is_apart = all.iter().any(|wanted| matches!(wanted.form, Form::Blocks));
                    included.map(|it| if is_apart { set_apart(it, text, &bytes, origin) } else { it })
                }
            };
            let Some(included) = included else { continue };
            let before = text[..bytes.start].rsplit('\n').next().unwrap_or_default();
            // What follows a list's marker stands below the item's first word.
            let indent = before[..indent_of(before)].replace(|c| c != '>' && c != '\t', " ");
            self.grow(included.origins.len() * indent.len(), origin)?;
            let start = expansion.text.len();
            expansion.append(&included, line_end, &indent);
            let directive = own[bytes.clone()].to_owned();
            let is_mention = matches!(meaning, Meaning::Mention(_));
            expansion.spans.push(Span {
                bytes: start..expansion.text.len(),
                directive,
                line: origin.line,
                is_mention,
            });
            line += text[bytes.clone()].matches('\n').count();
            copied = bytes.end;
        }
        copy(copied..text.len(), &mut line, &mut expansion);
        Ok(expansion)
    }

    /// The link with its page's title for words. `None` if that is a draft, or has no title that can be read.
    fn titled(
        &mut self,
        from: &Excerpt,
        Mention { around: [before, after], target }: &Mention,
    ) -> Option<String> {
        self.mentions += 1;
        if self.mentions > MAX_INCLUDES {
            return None;
        }
        let path = percent_decode(target) + if target.ends_with('/') { "README.md" } else { "" };
        let location =
            self.files.find_include(from.location, &path, Start::File).ok().filter(|it| is_markdown(it))?;
        let text = self.read(&location).ok()?;
        if FrontMatter::read(&text).ok()?.is_some_and(|it| Properties::of(&it).is_draft) {
            return None;
        }
        Some(format!("{before}{}{after}", mention::title_in(&text)?))
    }

    /// `None` if the directive stays as it is written.
    fn include_all(
        &mut self,
        from: &Excerpt,
        origin: Origin,
        all: &[Wanted],
        is_in_code: bool,
    ) -> Result<Option<Expansion>, Problem> {
        let mut joined = Expansion::default();
        for wanted in all {
            let Some(included) = self.include(from, origin, wanted, is_in_code)? else { return Ok(None) };
            joined.add_lines(&included);
        }
        if joined.text.trim().is_empty() {
            joined = Expansion::of_line(if is_in_code { "" } else { NOTHING }, origin);
        }
        Ok(Some(joined))
    }

    fn include(
        &mut self,
        from: &Excerpt,
        origin: Origin,
        wanted: &Wanted,
        is_in_code: bool,
    ) -> Result<Option<Expansion>, Problem> {
        let here = self.names[origin.file].clone();
        let fault =
            |why: &str| Problem::at(&here, origin.line, format!("the include {:?} {why}", wanted.path));
        let location = match self.files.find_include(from.location, &wanted.path, wanted.start) {
            Ok(location) => location,
            Err(Refusal::Missing | Refusal::Outside) if wanted.is_optional => return Ok(None),
            Err(refusal) => return Err(fault(self.files.explain(refusal))),
        };
        let key = (location, wanted.selection.clone());
        self.count += 1;
        if self.open.contains(&key) {
            return Err(fault("leads back to itself"));
        } else if self.open.len() > MAX_DEPTH {
            return Err(fault(&format!("is nested more than {MAX_DEPTH} deep")));
        } else if self.count > MAX_INCLUDES {
            return Err(fault(&format!("is one more than the {MAX_INCLUDES} that a page may have")));
        }
        let location = key.0.clone();
        let whole = self.read(&location).map_err(|why| fault(&why))?;
        let is_code = is_in_code || from.is_code || matches!(wanted.form, Form::Code(_));
        let is_markdown = is_markdown(&location);
        let front_matter = match FrontMatter::read(&whole) {
            Ok(front_matter) if is_markdown => front_matter,
            Err(cause) if is_markdown && !is_code => return Err(fault(&format!("cannot be read: {cause}"))),
            _ => None,
        };
        if front_matter.as_ref().is_some_and(|it| Properties::of(it).is_draft) {
            return if wanted.is_optional { Ok(None) } else { Err(fault("is a draft")) };
        }
        let body = match front_matter {
            Some(front_matter) if !is_code => front_matter.end,
            _ => 0,
        };
        let mut lines = match wanted.selection.apply(&whole, body) {
            Ok(lines) => lines,
            Err(_) if wanted.is_optional => return Ok(None),
            Err(why) => return Err(fault(&why)),
        };
        while lines.pop_if(|(_, line)| line.trim().is_empty()).is_some() {}
        let Some(first) = lines.iter().position(|(_, line)| !line.trim().is_empty()) else {
            return Ok(Some(Expansion::of_line("", origin)));
        };
        self.names.push(self.files.name_of(&location));
        let file = self.names.len() - 1;
        let origins: Vec<_> = lines[first..].iter().map(|&(line, _)| Origin { file, line }).collect();
        let text = lines[first..].iter().map(|(_, line)| *line).collect::<Vec<_>>().join("\n");
        self.grow(text.len(), origin)?;
        if let Form::Code(info) = &wanted.form {
            return Ok(Some(fenced(&Expansion { text, origins, ..Expansion::default() }, info, origin)));
        }
        self.open.push(key);
        let excerpt = Excerpt { location: &location, text: &text, origins: &origins, is_code };
        let expansion = self.expand(&excerpt, directive::find(&text, is_code), &text, "\n")?;
        self.open.pop();
        Ok(Some(expansion))
    }

    fn read(&mut self, location: &Path) -> Result<Rc<str>, String> {
        if let Some(text) = self.read.get(location) {
            return Ok(text.clone());
        }
        let file = open_regular(location).map_err(|error| format!("cannot be read: {}", error.message))?;
        if file.metadata().is_ok_and(|found| found.len() > MAX_INCLUDED_BYTES) {
            return Err(format!("is over {} MB", MAX_INCLUDED_BYTES / 1_000_000));
        }
        let text: Rc<str> =
            input::text::read(file).map_err(|cause| format!("cannot be read: {cause}"))?.into();
        // Only a few are worth keeping, since a page takes its parts of a file one after another.
        if self.read.len() == MAX_DEPTH {
            self.read.clear();
        }
        self.read.insert(location.to_owned(), text.clone());
        Ok(text)
    }

    fn grow(&mut self, bytes: usize, origin: Origin) -> Result<(), Problem> {
        self.size += bytes;
        if self.size <= MAX_FILE_BYTES {
            return Ok(());
        }
        let text = format!("this include takes the page over {} MB", MAX_FILE_BYTES / 1_000_000);
        Err(Problem::at(&self.names[origin.file], origin.line, text))
    }
}

/// Those below the front matter.
fn directives_in(text: &str) -> Vec<Directive> {
    let body = FrontMatter::read(text).ok().flatten().map_or(0, |front_matter| front_matter.end);
    let body = body.max(text.len() - text.trim_start_matches('\u{FEFF}').len());
    let mut directives = directive::find(&text[body..], false);
    directives.iter_mut().for_each(|it| it.bytes = it.bytes.start + body..it.bytes.end + body);
    directives
}

/// Words as the Markdown of a link's label.
fn escaped(words: &str) -> String {
    let mut markdown = String::new();
    for character in words.chars() {
        if character.is_ascii_punctuation() {
            markdown.push('\\');
        }
        markdown.push(if character.is_control() { ' ' } else { character });
    }
    markdown
}

/// Of the same length, so that offsets hold.
fn with_line_feeds(text: &str) -> String {
    text.replace("\r\n", " \n").replace('\r', "\n")
}

fn fenced(code: &Expansion, info: &str, origin: Origin) -> Expansion {
    let longest = code.text.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest.max(2) + 1);
    let mut fenced = Expansion::of_line(&format!("{fence}{info}"), origin);
    fenced.add_lines(code);
    fenced.add_lines(&Expansion::of_line(&fence, origin));
    fenced
}

/// With a blank line on each side on which the directive at `bytes` has none.
fn set_apart(included: Expansion, text: &str, bytes: &Range<usize>, origin: Origin) -> Expansion {
    let has_words =
        |line: Option<&str>| line.is_some_and(|line| !line.trim_matches([' ', '\t', '>']).is_empty());
    let (mut apart, blank) = (Expansion::default(), Expansion::of_line("", origin));
    if has_words(text[..bytes.start].rsplit('\n').nth(1)) {
        apart.add_lines(&blank);
    }
    apart.add_lines(&included);
    if has_words(text[bytes.end..].split('\n').nth(1)) {
        apart.add_lines(&blank);
    }
    apart
}
