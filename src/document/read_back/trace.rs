//! Finding a block's words, and the marks between them, in the bytes that the block came from.
//!
//! It knows no syntax. The words are found in order, and whatever stands between two of them in the file is taken
//! for the file's way to spell the marks that we would write there. That is a guess, which a new parse checks.

use std::ops::Range;

use crate::document::markdown::{self, inline};
use crate::document::merge::fingerprint::{quick, words};
use crate::document::merge::sequence;
use crate::document::tree::{Runs, Text};

/// Further places for a word are not weighed, which keeps a repetitive text from taking quadratic time.
const MAX_CANDIDATES: usize = 64;

/// A word, another character or a mark, in the Markdown that we would write for a text.
pub struct Token {
    pub spelling: String,
    /// What a reader sees, which for a mark is nothing.
    pub shown: String,
    /// In code and maths, nothing is escaped.
    pub is_literal: bool,
}

/// Which place a word gets if the file has it in several that fit equally well, as in `[[plan|plan]]`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ties {
    /// A link's words come before its address, and punctuation after it.
    WordsFirst,
    First,
    Last,
}

/// Some bytes of the file that hold a text.
#[derive(Clone)]
pub struct Passage<'a> {
    pub file: &'a str,
    pub bytes: Range<usize>,
    /// What each further line starts with, if the text is a block of code.
    pub code_prefix: Option<&'a str>,
}

impl Token {
    pub fn is_mark(&self) -> bool {
        self.shown.is_empty()
    }

    pub fn is_space(&self) -> bool {
        matches!(&*self.shown, " " | "\n" | "\t")
    }

    pub fn is_bracket(&self) -> bool {
        self.is_mark() && self.spelling.starts_with(['[', ']'])
    }

    pub fn is_emphasis(&self) -> bool {
        self.is_mark() && self.spelling.starts_with(['*', '~'])
    }
}

pub fn tokens_of_code(code: &str) -> Vec<Token> {
    words(code)
        .map(|word| Token { spelling: word.to_owned(), shown: word.to_owned(), is_literal: true })
        .collect()
}

pub fn tokens(text: &Text, context: inline::InlineContext) -> Vec<Token> {
    let text = &in_plain_markdown(text);
    let (line, plain, runs) = (inline::render(text, context), text.to_string(), Runs::of(text));
    let (mut tokens, mut done) = (Vec::new(), 0);
    for (written, shown) in line.stretches {
        add_marks(&line.markdown[done..written.start], &mut tokens);
        done = written.end;
        let is_literal = runs.at(shown.start).is_some_and(|run| run.style.code || run.style.maths);
        let (spelling, shown) = (&line.markdown[written], &plain[shown]);
        let token = |spelling: &str, shown: &str| Token {
            spelling: spelling.to_owned(),
            shown: shown.to_owned(),
            is_literal,
        };
        if spelling == shown || is_literal && spelling.len() == shown.len() {
            tokens.extend(words(spelling).map(|word| token(word, word)));
        } else {
            tokens.push(token(spelling, shown));
        }
    }
    add_marks(&line.markdown[done..], &mut tokens);
    tokens
}

/// With each link as words between two marks, whichever way the file spells it.
pub fn in_plain_markdown(text: &Text) -> Text {
    let mut plain = Text::default();
    for mut run in text.runs.iter().cloned() {
        if let Some(written) = &mut run.unsaid.written {
            written.by_name = false;
            written.spelling.take_if(|spelling| !spelling.markdown.starts_with("[^"));
        }
        plain.push(run);
    }
    plain
}

/// A tag is one mark, and so is the end of a link with its address.
fn add_marks(mut marks: &str, tokens: &mut Vec<Token>) {
    while let Some(first) = marks.chars().next() {
        let ends_link = |&(at, _): &(usize, &str)| !markdown::events::ends_in_escape(&marks[..at]);
        let last = match first {
            '<' => marks.find('>'),
            ']' => marks.match_indices(')').find(ends_link).map(|(at, _)| at),
            _ => None,
        };
        let mark;
        (mark, marks) = marks.split_at(last.map_or(first.len_utf8(), |last| last + 1));
        tokens.push(Token { spelling: mark.to_owned(), shown: String::new(), is_literal: false });
    }
}

impl Passage<'_> {
    /// The bytes of each token, in order. What lies between two of them is said only by the file.
    pub fn trace(&self, tokens: &[Token], ties: Ties) -> Vec<Range<usize>> {
        let (pieces, keys): (Vec<_>, Vec<_>) = self.pieces().into_iter().unzip();
        let shown: Vec<usize> = (0..tokens.len()).filter(|&index| !tokens[index].is_mark()).collect();
        let wanted: Vec<u64> = shown.iter().map(|&index| self.key(&tokens[index].shown)).collect();
        let found: Vec<usize> = sequence::common(&wanted, &keys).into_iter().map(|(at, _)| at).collect();
        let sought = |&at: &usize| {
            let (index, mark) = (shown[at], |token: &&Token| token.is_mark());
            let before = tokens[..index].last().filter(mark).and_then(|it| words(&it.spelling).last());
            let after = tokens.get(index + 1).filter(mark).and_then(|it| words(&it.spelling).next());
            let is_word = tokens[index].shown.starts_with(char::is_alphanumeric);
            let takes_last = ties == Ties::Last || ties == Ties::WordsFirst && !is_word;
            Sought { key: wanted[at], before: before.map(quick), after: after.map(quick), takes_last }
        };
        let chosen = embed(&found.iter().map(sought).collect::<Vec<_>>(), &keys);

        let (mut places, mut done) = (Vec::with_capacity(tokens.len()), self.bytes.start);
        for (&at, piece) in found.iter().zip(chosen) {
            let (token, mut place) = (&tokens[shown[at]], pieces[piece].clone());
            let may_be_escaped = !token.is_literal && !token.shown.starts_with(char::is_alphanumeric);
            if may_be_escaped && self.file[done..place.start].ends_with('\\') {
                place.start -= 1;
            }
            places.extend(self.share(&tokens[places.len()..shown[at]], done..place.start));
            done = place.end;
            places.push(place);
        }
        places.extend(self.share(&tokens[places.len()..], done..self.bytes.end));
        places
    }

    /// Outside code, the end of a line may be read as a space or as a break.
    fn key(&self, shown: &str) -> u64 {
        quick(if shown == "\n" && self.code_prefix.is_none() { " " } else { shown })
    }

    /// The words and other characters, with their keys. The end of a line is one piece with the next line's prefix.
    fn pieces(&self) -> Vec<(Range<usize>, u64)> {
        let (mut pieces, mut at) = (Vec::new(), self.bytes.start);
        while let Some(word) = words(&self.file[at..self.bytes.end]).next() {
            let rest = &self.file[at..self.bytes.end];
            let (length, key) = if let Some(length) = self.line_end(rest) {
                (length, self.key("\n"))
            } else if let Some((length, character)) = self.entity(rest) {
                (length, self.key(&character))
            } else {
                (word.len(), self.key(word))
            };
            pieces.push((at..at + length, key));
            at += length;
        }
        pieces
    }

    fn line_end(&self, rest: &str) -> Option<usize> {
        const TRAILING_SPACES: usize = 8;
        let most = if self.code_prefix.is_some() { 0 } else { TRAILING_SPACES };
        let spaces = rest.bytes().take(most).take_while(|byte| b" \t".contains(byte)).count();
        let ending = ["\r\n", "\n", "\r"].into_iter().find(|ending| rest[spaces..].starts_with(ending))?;
        let line = rest[spaces + ending.len()..].bytes().take(self.code_prefix.map_or(usize::MAX, str::len));
        Some(spaces + ending.len() + line.take_while(|byte| b" \t>".contains(byte)).count())
    }

    /// The length of an entity such as `&amp;`, and what it stands for.
    fn entity(&self, rest: &str) -> Option<(usize, String)> {
        let name = rest.strip_prefix('&')?;
        let length = name.find(|next: char| !next.is_ascii_alphanumeric() && next != '#')?;
        if self.code_prefix.is_some() || !name[length..].starts_with(';') {
            return None;
        }
        let read =
            markdown::parse(&format!("a{}a", &rest[..length + 2])).ok()?.blocks.first()?.text.to_string();
        let character = read.strip_prefix('a')?.strip_suffix('a')?;
        (character.chars().count() == 1).then(|| (length + 2, character.to_owned()))
    }

    /// Deals the bytes between two words out to the tokens between them.
    fn share(&self, mut tokens: &[Token], mut bytes: Range<usize>) -> Vec<Range<usize>> {
        let (mut places, mut from_end) = (Vec::new(), Vec::new());
        // A bracket goes with whatever else its link needs, such as a label or a title.
        let is_spelt = |token: &Token, has: &dyn Fn(&str) -> bool| {
            !token.is_bracket() && (has(&token.spelling) || token.is_emphasis() && has("_"))
        };
        while let [first, rest @ ..] = tokens
            && is_spelt(first, &|mark| self.file[bytes.clone()].starts_with(mark))
        {
            places.push(bytes.start..bytes.start + first.spelling.len());
            (tokens, bytes.start) = (rest, bytes.start + first.spelling.len());
        }
        while let [rest @ .., last] = tokens
            && is_spelt(last, &|mark| self.file[bytes.clone()].ends_with(mark))
        {
            from_end.push(bytes.end - last.spelling.len()..bytes.end);
            (tokens, bytes.end) = (rest, bytes.end - last.spelling.len());
        }
        let holder = tokens.iter().position(Token::is_bracket).unwrap_or(0);
        for index in 0..tokens.len() {
            let end = if index < holder { bytes.start } else { bytes.end };
            places.push(bytes.start..end);
            bytes.start = end;
        }
        places.extend(from_end.into_iter().rev());
        places
    }
}

/// A word or another character, and the nearest character of a mark on each side of it.
struct Sought {
    key: u64,
    before: Option<u64>,
    after: Option<u64>,
    takes_last: bool,
}

/// A place among `keys` for each of `wanted`, which are all there in order. Long unbroken stretches are preferred,
/// and then those between the marks that we would write.
fn embed(wanted: &[Sought], keys: &[u64]) -> Vec<usize> {
    let (mut latest, mut end) = (vec![0; wanted.len()], keys.len());
    for (at, sought) in wanted.iter().enumerate().rev() {
        end = keys[..end].iter().rposition(|&key| key == sought.key).unwrap_or(0);
        latest[at] = end;
    }
    let mut chosen: Vec<usize> = Vec::with_capacity(wanted.len());
    while let [first, rest @ ..] = &wanted[chosen.len()..] {
        let (at, start) = (chosen.len(), chosen.last().map_or(0, |last| last + 1));
        let (mut best, mut best_score) = (latest[at]..latest[at] + 1, (0, 0));
        for place in (start..=latest[at]).filter(|&place| keys[place] == first.key).take(MAX_CANDIDATES) {
            let goes_on = |(next, key): &(&Sought, &u64)| next.key == **key && next.before.is_none();
            let length = 1 + rest.iter().zip(&keys[place + 1..]).take_while(goes_on).count();
            let sides = [
                (first.before, keys[..place].last()),
                (wanted[at + length - 1].after, keys.get(place + length)),
            ];
            let score =
                (length, sides.iter().filter(|(mark, key)| mark.is_some() && mark.as_ref() == *key).count());
            if score > best_score || score == best_score && first.takes_last {
                (best, best_score) = (place..place + length, score);
            }
        }
        chosen.extend(best);
    }
    chosen
}
