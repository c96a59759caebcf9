//! Where the marks of a text open and close. Runs may overlap in any way, and Markdown's marks must nest.

use std::ops::Range;

use super::dialect::rules::wiki_link;
use crate::document::tree::{Run, Spelling, Text};
use crate::sort;

/// An empty comment, which shows as nothing. It parts marks that would otherwise be misread.
pub const SEPARATOR: &str = "<!---->";
/// The blocks below this comment come after the footnotes, which would otherwise end the document.
pub const AFTER_NOTES: &str = "<!-- after the footnotes -->";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mark<'a> {
    Link(&'a str),
    Underline,
    Struck,
    Bold,
    Italic,
}

/// Ranges are bytes of the text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Token<'a> {
    Open(Mark<'a>),
    Close(Mark<'a>),
    Words(Range<usize>),
    Space(Range<usize>),
    Code(Range<usize>),
    Maths(Range<usize>),
    /// With the Markdown that the words were written as.
    Spelled(Range<usize>, String),
    Image(Range<usize>, &'a str),
}

type Marks<'a> = [Option<Mark<'a>>; 5];

impl Mark<'_> {
    /// Whether the mark must touch the words that it holds.
    pub fn is_emphasis(self) -> bool {
        self.is_stars() || self == Mark::Struck
    }

    pub fn is_stars(self) -> bool {
        matches!(self, Mark::Bold | Mark::Italic)
    }
}

/// `plain` is the text's characters.
pub fn tokens<'a>(text: &'a Text, plain: &str, in_cell: bool) -> Vec<Token<'a>> {
    let pieces = pieces(text, plain, in_cell);
    let reaches = reaches(&pieces);
    let (mut tokens, mut open) = (Vec::new(), Vec::<Mark>::new());
    for ((piece, marks), reach) in pieces.into_iter().zip(reaches) {
        let is_space = matches!(piece, Token::Space(_));
        let is_wanted = |mark: &Mark| marks.contains(&Some(*mark)) || is_space && mark.is_emphasis();
        let missing = |open: &[Mark]| {
            let mut missing: Vec<_> =
                marks.iter().zip(reach).filter_map(|(mark, reach)| Some(((*mark)?, reach))).collect();
            missing.retain(|(mark, _)| !(open.contains(mark) || is_space && mark.is_emphasis()));
            // The mark that reaches furthest goes outside, so that it need not close early.
            sort::by_key(&mut missing, |&(_, reach)| std::cmp::Reverse(reach));
            missing.into_iter().map(|(mark, _)| mark).collect::<Vec<_>>()
        };
        let mut kept = open.iter().take_while(|mark| is_wanted(mark)).count();
        // Stars that do not follow a space could be read as closing those that are open.
        let opening = missing(&open[..kept]);
        let follows_space = matches!(tokens.last(), Some(Token::Space(bytes)) if bytes.end > 1 && plain[..bytes.end].ends_with(' '))
            && open[kept..].iter().all(|mark| mark.is_emphasis())
            && opening.first().is_some_and(|mark| mark.is_stars());
        if !follows_space && opening.iter().any(|mark| mark.is_stars()) {
            kept = open[..kept].iter().position(|mark| mark.is_stars()).unwrap_or(kept);
        }
        close(&mut tokens, open.split_off(kept));
        for mark in missing(&open) {
            tokens.push(Token::Open(mark));
            open.push(mark);
        }
        tokens.push(piece);
    }
    close(&mut tokens, open);
    tokens
}

fn close<'a>(tokens: &mut Vec<Token<'a>>, marks: Vec<Mark<'a>>) {
    for mark in marks.into_iter().rev() {
        let spaces =
            tokens.iter().rev().take_while(|token| mark.is_emphasis() && matches!(token, Token::Space(_)));
        tokens.insert(tokens.len() - spaces.count(), Token::Close(mark));
    }
}

/// For each piece and each of its marks, how many pieces in a row have it.
fn reaches(pieces: &[(Token, Marks)]) -> Vec<[usize; 5]> {
    let mut reaches = vec![[0; 5]; pieces.len()];
    let mut next: [(Option<Mark>, usize); 5] = [(None, 0); 5];
    for ((piece, marks), reach) in pieces.iter().zip(&mut reaches).rev() {
        for (which, (mark, count)) in next.iter_mut().enumerate() {
            let passes = matches!(piece, Token::Space(_)) && mark.is_some_and(Mark::is_emphasis);
            (*mark, *count) =
                if passes || *mark == marks[which] { (*mark, *count + 1) } else { (marks[which], 1) };
            reach[which] = *count;
        }
    }
    reaches
}

fn pieces<'a>(text: &'a Text, plain: &str, in_cell: bool) -> Vec<(Token<'a>, Marks<'a>)> {
    let mut pieces = Vec::new();
    let mut start = 0;
    let looks_alike = |a: &Run, b: &Run| {
        !a.style.maths
            && a.style == b.style
            && marks_of(a) == marks_of(b)
            && image_of(a) == image_of(b)
            && spelling_of(a) == spelling_of(b)
    };
    for runs in text.runs.chunk_by(looks_alike) {
        let (run, end) = (&runs[0], start + runs.iter().map(|run| run.text.len()).sum::<usize>());
        if let Some(markdown) = spelled(run, plain, start..end, in_cell) {
            let [_, underline, struck, bold, italic] = marks_of(run);
            pieces.push((Token::Spelled(start..end, markdown), [None, underline, struck, bold, italic]));
            start = end;
            continue;
        }
        let mut add = |token: Token<'a>, bytes: &Range<usize>| {
            pieces.extend((!bytes.is_empty()).then(|| (token, marks_of(run))));
        };
        let words = &plain[start..end];
        if let Some(image) = image_of(run) {
            add(Token::Image(start..end, image), &(start..end));
        } else if run.style.maths {
            add(Token::Maths(start..end), &(start..end));
        } else if run.style.code {
            for line in words.split_inclusive('\n') {
                let code = start..start + line.trim_end_matches('\n').len();
                start += line.len();
                add(Token::Code(code.clone()), &code);
                add(Token::Space(code.end..start), &(code.end..start));
            }
        } else {
            let core = end - words.trim_start().len();
            let core = core..core + words.trim().len();
            add(Token::Space(start..core.start), &(start..core.start));
            add(Token::Words(core.clone()), &core);
            add(Token::Space(core.end..end), &(core.end..end));
        }
        start = end;
    }
    pieces
}

fn spelling_of(run: &Run) -> Option<&Spelling> {
    run.unsaid.written.as_ref()?.spelling.as_ref()
}

/// The Markdown that a file had for these bytes of the text, with any link, if it will still be read as that.
fn spelled(run: &Run, plain: &str, bytes: Range<usize>, in_cell: bool) -> Option<String> {
    let (written, words) = (run.unsaid.written.as_deref()?, &plain[bytes.clone()]);
    match (&written.spelling, &written.link) {
        _ if run.style.code || run.style.maths => None,
        (Some(spelling), _) if spelling.words == words && !(in_cell && spelling.markdown.contains('|')) => {
            let is_address = spelling.markdown.starts_with(char::is_alphanumeric);
            (!is_address || stands_apart(plain, bytes)).then(|| spelling.markdown.clone())
        }
        (_, Some(name)) if written.by_name => wiki_link::write_link(name, words, in_cell),
        _ => None,
    }
}

fn stands_apart(plain: &str, bytes: Range<usize>) -> bool {
    let after =
        plain[bytes.end..].strip_prefix(['.', ',', ';', ')', '!', '?']).unwrap_or(&plain[bytes.end..]);
    (bytes.start == 0 || plain[..bytes.start].ends_with([' ', '(']))
        && (after.is_empty() || after.starts_with(' '))
}

fn image_of(run: &Run) -> Option<&str> {
    run.unsaid.written.as_ref()?.image.as_deref()
}

fn marks_of(run: &Run) -> Marks<'_> {
    let link = run.unsaid.written.as_ref().map_or(&run.style.link, |written| &written.link);
    [
        link.as_deref().map(Mark::Link),
        run.style.underlined.then_some(Mark::Underline),
        run.style.struck.then_some(Mark::Struck),
        run.style.bold.then_some(Mark::Bold),
        run.style.italic.then_some(Mark::Italic),
    ]
}
