//! The lists and objects that JSON, JavaScript or TypeScript spells out. All other code is passed over.

use super::data::{MAX_DEPTH, Node, Unreadable, too_deep};

enum Token<'a> {
    Quoted(String),
    Word(&'a str),
    Mark(char),
}

struct Reader<'a> {
    rest: &'a str,
    line: usize,
}

pub fn read(text: &str) -> Result<Node, Unreadable> {
    let mut fields = Reader { rest: text, line: 1 }.fields(None, 0)?;
    Ok(if fields.len() == 1 { fields.remove(0).1 } else { Node::Map(fields) })
}

impl<'a> Reader<'a> {
    /// The values up to `closer`, each with the key before it. One with no key has an empty one.
    fn fields(&mut self, closer: Option<char>, depth: usize) -> Result<Vec<(String, Node)>, Unreadable> {
        if depth > MAX_DEPTH {
            return Err(too_deep(self.line));
        }
        let (mut fields, mut key) = (Vec::new(), String::new());
        while let Some(token) = self.token() {
            let (line, is_key) = (self.line, self.rest.trim_start().starts_with(':'));
            let value = match token {
                Token::Quoted(text) if is_key => {
                    key = text;
                    continue;
                }
                Token::Word(word) if is_key => {
                    key = word.to_owned();
                    continue;
                }
                Token::Quoted(text) if closer.is_some() => Node::Text { text, line },
                Token::Word(word) if !key.is_empty() && word.parse::<f64>().is_ok() => {
                    Node::Text { text: word.to_owned(), line }
                }
                Token::Mark('[') => {
                    Node::List(self.fields(Some(']'), depth + 1)?.into_iter().map(|(_, it)| it).collect())
                }
                Token::Mark('{') => Node::Map(self.fields(Some('}'), depth + 1)?),
                Token::Mark(mark) if Some(mark) == closer => break,
                Token::Mark('/') if self.rest.lines().next().is_some_and(|line| line.contains('/')) => {
                    // A regular expression, whose quotes and brackets mean nothing.
                    self.string('/');
                    continue;
                }
                Token::Mark(',' | ';') => {
                    key.clear();
                    continue;
                }
                _ => continue,
            };
            fields.push((std::mem::take(&mut key), value));
        }
        Ok(fields)
    }

    fn token(&mut self) -> Option<Token<'a>> {
        loop {
            self.advance(self.rest.len() - self.rest.trim_start().len());
            let end = match self.rest.get(..2) {
                Some("//") => "\n",
                Some("/*") => "*/",
                _ => break,
            };
            self.advance(self.rest.find(end).map_or(self.rest.len(), |at| at + end.len()));
        }
        let first = self.rest.chars().next()?;
        let is_in_word = |c: char| c.is_alphanumeric() || "_$.-".contains(c);
        if is_in_word(first) {
            let length = self.rest.find(|c| !is_in_word(c)).unwrap_or(self.rest.len());
            return Some(Token::Word(self.advance(length)));
        }
        self.advance(first.len_utf8());
        Some(if matches!(first, '"' | '\'' | '`') {
            Token::Quoted(self.string(first))
        } else {
            Token::Mark(first)
        })
    }

    /// One that is not closed ends with its line.
    fn string(&mut self, quote: char) -> String {
        let mut is_escaped = false;
        let ends = |c: char| {
            let ends = !is_escaped && (c == quote || c == '\n' && quote != '`');
            is_escaped = !is_escaped && c == '\\';
            ends
        };
        let raw = self.advance(self.rest.find(ends).unwrap_or(self.rest.len()));
        self.advance(usize::from(!self.rest.is_empty()));
        serde_json::from_str(&format!("\"{raw}\"")).unwrap_or_else(|_| raw.replace('\\', ""))
    }

    fn advance(&mut self, length: usize) -> &'a str {
        let (passed, rest) = self.rest.split_at(length);
        self.line += passed.matches('\n').count();
        self.rest = rest;
        passed
    }
}
