//! The one notion of a code fence that the warnings, the clean-up and the preview share.

/// A piece of the text between line feeds. A carriage return stays, and counts as white space.
#[derive(Clone, Copy, Debug)]
pub struct Line<'a> {
    /// The byte offset of the line in the whole text.
    pub start: usize,
    pub text: &'a str,
    pub place: Place,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    Prose,
    Opener,
    Code,
    Closer,
}

impl Line<'_> {
    pub fn is_prose(&self) -> bool {
        self.place == Place::Prose
    }

    pub fn is_blank_prose(&self) -> bool {
        self.is_prose() && self.text.trim().is_empty()
    }
}

/// Splits at line feeds and places each piece. A fence that is never closed runs to the end.
pub fn lines(text: &str) -> impl Iterator<Item = Line<'_>> {
    let mut open: Option<Delimiter> = None;
    let mut next_start = 0;
    text.split('\n').map(move |text| {
        let place = match (open, Delimiter::parse(text)) {
            (None, None) => Place::Prose,
            (None, opener) => {
                open = opener;
                Place::Opener
            }
            (Some(opener), Some(delimiter)) if delimiter.closes(opener) => {
                open = None;
                Place::Closer
            }
            (Some(_), _) => Place::Code,
        };
        let start = next_start;
        next_start += text.len() + 1;
        Line { start, text, place }
    })
}

/// Strips up to three spaces. Deeper indentation rules out a fence or a heading.
pub fn unindent(line: &str) -> Option<&str> {
    let rest = line.trim_start_matches(' ');
    (line.len() - rest.len() <= 3).then_some(rest)
}

#[derive(Clone, Copy)]
struct Delimiter {
    mark: char,
    length: usize,
    bare: bool,
}

impl Delimiter {
    fn parse(line: &str) -> Option<Delimiter> {
        let line = unindent(line)?;
        let mark = line.chars().next().filter(|mark| matches!(mark, '`' | '~'))?;
        let info = line.trim_start_matches(mark);
        let length = line.len() - info.len();
        (length >= 3).then(|| Delimiter { mark, length, bare: info.trim().is_empty() })
    }

    fn closes(self, opener: Delimiter) -> bool {
        self.bare && self.mark == opener.mark && self.length >= opener.length
    }
}

#[cfg(test)]
mod tests {
    use super::Place::*;
    use super::*;

    #[test]
    fn lines_are_placed_by_the_fences_around_them() {
        let cases: [(&str, &[Place]); 7] = [
            ("a\n```rust\nb\n```\nc", &[Prose, Opener, Code, Closer, Prose]),
            ("~~~\r\n```\r\n~~~~ \r\n", &[Opener, Code, Closer, Prose]),
            ("````\n```\n", &[Opener, Code, Code]),
            ("```\n``` end\n    ```", &[Opener, Code, Code]),
            ("   ```\n```", &[Opener, Closer]),
            ("    ```\n\t```\n``", &[Prose, Prose, Prose]),
            ("> ```\n- ```", &[Prose, Prose]),
        ];
        for (text, places) in cases {
            assert_eq!(lines(text).map(|line| line.place).collect::<Vec<_>>(), places, "{text:?}");
        }
    }
}
