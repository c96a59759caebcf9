//! The smallest edits that make some bytes of a file say a changed text.

use std::ops::Range;

use super::trace::{Passage, Ties, Token};
use crate::document::merge::fingerprint::{mix, quick};
use crate::document::merge::sequence::{self, Hunk};

/// One way to make the edits. If the file then says something else, the next is tried.
#[derive(Clone, Copy)]
pub struct Way(Ties, Spelling);

pub const WAYS: [Way; 7] = [
    Way(Ties::WordsFirst, Spelling::Escaped),
    Way(Ties::Last, Spelling::Escaped),
    Way(Ties::First, Spelling::Escaped),
    Way(Ties::WordsFirst, Spelling::Bare),
    Way(Ties::WordsFirst, Spelling::KeepingLabels),
    Way(Ties::WordsFirst, Spelling::WithMarks),
    Way(Ties::WordsFirst, Spelling::WithLinks),
];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Spelling {
    Escaped,
    /// For where a backslash is only a backslash, as in HTML.
    Bare,
    /// A link that is named by its words, as `[plan]` is, keeps the old ones as its label.
    KeepingLabels,
    /// Emphasis and escapes are written anew, since the file's may not work beside the new words.
    WithMarks,
    /// So is each link whose words change.
    WithLinks,
}

pub struct Edit {
    pub bytes: Range<usize>,
    pub text: String,
}

struct Rewording<'a> {
    passage: &'a Passage<'a>,
    old: &'a [Token],
    /// The bytes of each old token.
    places: Vec<Range<usize>>,
}

pub fn reword(passage: &Passage, old: &[Token], new: &[Token], Way(ties, spelling): Way) -> Vec<Edit> {
    let rewording = Rewording { passage, old, places: passage.trace(old, ties) };
    let hunks = sequence::hunks(&keys(old, spelling, 0), &keys(new, spelling, 1));
    let mut edits = Vec::new();
    for (index, Hunk { old: gone, new: come }) in hunks.iter().enumerate() {
        let text = rewording.spell(&new[come.clone()], new.get(come.end), spelling);
        if gone.is_empty() {
            let at = rewording.place_between(gone.start, &text);
            edits.push(Edit { bytes: at..at, text });
        } else if come.is_empty() {
            let floor = hunks[..index].last().map_or(0, |before| before.old.end);
            let ceiling = hunks.get(index + 1).map_or(old.len(), |after| after.old.start);
            rewording.replace(rewording.sparing_line_ends(gone.clone(), floor..ceiling), text, &mut edits);
        } else {
            rewording.replace(gone.clone(), text, &mut edits);
        }
    }
    if spelling == Spelling::KeepingLabels {
        edits.extend(links(old).into_iter().filter_map(|link| rewording.label(link, &hunks)));
    }
    edits
}

/// Tokens with equal keys stay as the file has them. `side` tells the old tokens from the new.
fn keys(tokens: &[Token], spelling: Spelling, side: u64) -> Vec<u64> {
    let renews_marks = matches!(spelling, Spelling::WithMarks | Spelling::WithLinks);
    let key = |token: &Token| match token {
        _ if renews_marks && token.is_emphasis() => side,
        _ if token.is_mark() => mix(quick(&token.spelling), 2),
        _ => mix(quick(if renews_marks { &token.spelling } else { &token.shown }), token.is_literal.into()),
    };
    let mut keys: Vec<u64> = tokens.iter().map(key).collect();
    if spelling == Spelling::WithLinks {
        for link in links(tokens) {
            let whole = tokens[link.clone()].iter().fold(0, |hash, token| mix(hash, quick(&token.spelling)));
            (keys[link.start], keys[link.end - 1]) = (whole, !whole);
        }
    }
    keys
}

/// The tokens of each link, with its brackets.
fn links(tokens: &[Token]) -> Vec<Range<usize>> {
    let (mut links, mut open) = (Vec::new(), Vec::new());
    for (index, token) in tokens.iter().enumerate().filter(|(_, token)| token.is_bracket()) {
        if token.spelling == "[" {
            open.push(index);
        } else if let Some(start) = open.pop() {
            links.push(start..index + 1);
        }
    }
    links
}

impl Rewording<'_> {
    fn written(&self, token: usize) -> &str {
        &self.passage.file[self.places[token].clone()]
    }

    fn spell(&self, tokens: &[Token], after: Option<&Token>, spelling: Spelling) -> String {
        let mut text = String::new();
        for (index, token) in tokens.iter().enumerate() {
            match self.passage.code_prefix {
                Some(prefix) if token.shown == "\n" => {
                    let is_blank = tokens.get(index + 1).or(after).is_some_and(|next| next.shown == "\n");
                    text.extend(["\n", if is_blank { prefix.trim_end() } else { prefix }]);
                }
                _ if spelling == Spelling::Bare && !token.is_mark() && token.shown != "\n" => {
                    text.push_str(&token.shown)
                }
                _ => text.push_str(&token.spelling),
            }
        }
        text
    }

    /// Where text goes that comes before the old token `next`. It stays out of tags that hold only its neighbour.
    fn place_between(&self, next: usize, text: &str) -> usize {
        let Some(before) = next.checked_sub(1) else {
            let first = self.places.first().map_or(self.passage.bytes.end, |first| first.start);
            let is_in_tag = self.passage.file[self.passage.bytes.start..first].starts_with('<');
            return if is_in_tag && text.ends_with(' ') { self.passage.bytes.start } else { first };
        };
        let end = self.places[before].end;
        if self.old[before].is_space() {
            return end;
        }
        if self.old.get(next).is_some_and(Token::is_space) {
            return self.places[next].start;
        }
        let between =
            &self.passage.file[end..self.places.get(next).map_or(self.passage.bytes.end, |it| it.start)];
        match between.find('>') {
            Some(close) if between.starts_with("</") && text.starts_with(' ') => end + close + 1,
            _ => end,
        }
    }

    /// Words go with the space before them or the one after. If one of the two ends a line, it is the one that stays.
    fn sparing_line_ends(&self, gone: Range<usize>, room: Range<usize>) -> Range<usize> {
        if self.passage.code_prefix.is_some() {
            return gone;
        }
        let is_space = |token: usize| self.old[token].shown == " ";
        let ends_line = |token: usize| is_space(token) && self.written(token).contains(['\n', '\r']);
        if gone.start > room.start && ends_line(gone.end - 1) && is_space(gone.start - 1) {
            gone.start - 1..gone.end - 1
        } else if gone.end < room.end && ends_line(gone.start) && is_space(gone.end) {
            gone.start + 1..gone.end + 1
        } else {
            gone
        }
    }

    /// What only the file says between the tokens stays, unless it is just the end of a line.
    fn replace(&self, gone: Range<usize>, text: String, edits: &mut Vec<Edit>) {
        let mut edit = Edit { bytes: self.places[gone.start].clone(), text };
        for place in &self.places[gone.start + 1..gone.end] {
            if self.passage.file[edit.bytes.end..place.start]
                .chars()
                .all(|it| it.is_whitespace() || it == '>')
            {
                edit.bytes.end = place.end;
            } else {
                edits.push(std::mem::replace(&mut edit, Edit { bytes: place.clone(), text: String::new() }));
            }
        }
        edits.push(edit);
    }

    fn label(&self, link: Range<usize>, hunks: &[Hunk]) -> Option<Edit> {
        let last = link.end - 1;
        // The file may have emphasis outside the brackets where we would write it inside.
        let bare = |token: usize| {
            let written = self.written(token);
            let start = self.places[token].start + written.find(['[', ']'])?;
            Some(start..self.places[token].start + written.rfind(['[', ']'])? + 1)
        };
        let (open, close) = (bare(link.start)?, bare(last)?);
        let is_reworded = hunks.iter().any(|hunk| hunk.old.start <= last && hunk.old.end > link.start);
        let is_gone = hunks.iter().any(|hunk| hunk.old.contains(&last));
        let name = self.passage.file.get(open.end..close.start)?;
        match (&self.passage.file[open.clone()], &self.passage.file[close.clone()]) {
            _ if !is_reworded || is_gone => None,
            ("[", "]" | "][]") => Some(Edit { bytes: close, text: format!("][{name}]") }),
            ("[[", "]]") => Some(Edit { bytes: open, text: format!("[[{name}|") }),
            _ => None,
        }
    }
}
